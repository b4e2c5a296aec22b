import { BlockwalkError } from "../errors.js";
import type { Join, Role } from "../job/plan.js";
import { harmonizedTable, rolledUpTable } from "../job/steps.js";
import { counted } from "../words.js";
import { csvFormat } from "./csv.js";
import { fixedFormat } from "./fixed.js";
import { describeLosses, describeMissing, levelLedger } from "./ledger.js";
import { writeHarmonized, writeRolledUp } from "./listings.js";
import { OutputFolder } from "./output-folder.js";
import {
  GENERATOR,
  type InputReport,
  type OutputFile,
  REPORT_VERSION,
  type ReleaseReport,
  type Report,
} from "./report.js";
import type { JoinResult } from "./results.js";
import { layOutSeries, SeriesPart, writeSeries } from "./series.js";
import type { OutputFormat, TableShape, TableWriter } from "./table-writer.js";

const FORMATS = { csv: csvFormat, fixed: fixedFormat };

export interface OutputSettings {
  format: keyof typeof FORMATS;
  decimals: number;
  strict: boolean;
}

/** Adds up, sorts and writes the results of a plan's joins. */
export class Reducer {
  private readonly folder: OutputFolder;
  private readonly format: OutputFormat;

  /** Fails at once if the results could not be written to `out`. */
  constructor(
    joins: Join[],
    out: string,
    private readonly settings: OutputSettings,
    inputPaths?: string[],
  ) {
    this.format = FORMATS[settings.format];
    const names = [...new Set(joins.flatMap(tableNames))].flatMap((table) => this.format.fileNames(table));
    const [{ inputs, levels }] = joins;
    const reportName = !inputs.source ? "rollup.json" : levels.length === 0 ? "harmonize.json" : "report.json";
    this.folder = new OutputFolder(out, reportName, names, inputPaths);
  }

  /** `beforeCommit` is the last chance to stop: if it throws, the folder stays as it was. */
  async write(
    results: JoinResult[],
    targetYear: number,
    beforeCommit: () => Promise<void>,
    warnings: string[] = [],
  ): Promise<Report> {
    const losses = [...new Set(results.flatMap(describeLosses))];
    if (this.settings.strict && losses.length > 0) {
      throw new BlockwalkError("DATA_LOST", ["a strict run allows no loss, but:", ...losses].join("\n  "));
    }
    const releases = new Map(results.map((result) => [result.join.release, describeRelease(result)]));
    try {
      const files = [...(await this.writeListings(results)), ...(await this.writeLevels(results, releases))];
      const report: Report = {
        generator: GENERATOR,
        version: REPORT_VERSION,
        targetYear,
        warnings: [...new Set([...warnings, ...losses, ...results.flatMap(otherWarnings)])],
        inputs: describeInputs(results),
        releases: [...releases.values()],
        files,
      };
      await beforeCommit();
      this.folder.commit(report);
      return report;
    } catch (error) {
      this.folder.discard();
      throw this.folder.explain(error);
    }
  }

  private readonly open = (shape: TableShape): TableWriter =>
    this.format.open(shape, (name) => this.folder.create(name));

  private async writeListings(results: JoinResult[]): Promise<OutputFile[]> {
    const files: OutputFile[] = [];
    for (const result of results) {
      const { inputs, levels } = result.join;
      if (levels.length === 0) files.push(...(await writeHarmonized(result, this.open)));
      for (let table = 0; !inputs.source && table < levels.length; table++) {
        files.push(...(await writeRolledUp(result, table, this.open)));
      }
    }
    return files;
  }

  private async writeLevels(results: JoinResult[], releases: Map<string, ReleaseReport>): Promise<OutputFile[]> {
    const partsByLevel = new Map<string, SeriesPart[]>();
    for (const result of results.filter(({ join }) => join.inputs.source)) {
      result.join.levels.forEach(({ name }, level) => {
        partsByLevel.set(name, [...(partsByLevel.get(name) ?? []), new SeriesPart(result, level)]);
      });
    }
    const files: OutputFile[] = [];
    for (const [name, parts] of partsByLevel) {
      const shape = layOutSeries(name, parts, this.settings.decimals);
      const writer = this.open(shape);
      await writeSeries(parts, shape, writer);
      files.push(...writer.finish());
      for (const { result, level, counts } of parts) {
        const release = releases.get(result.join.release) as ReleaseReport;
        release.levels[name] = levelLedger(result, level, counts);
      }
    }
    return files;
  }
}

function tableNames(join: Join): string[] {
  if (join.levels.length === 0) return [harmonizedTable(join)];
  return join.levels.map((level) => (join.inputs.source ? level.name : rolledUpTable(join, level)));
}

function describeRelease({ join, tally }: JoinResult): ReleaseReport {
  return {
    year: join.year,
    sourceRows: tally.sourceRows,
    restoredIds: tally.restoredIds,
    missing: join.skipMissing ? "skip" : "empty",
    absent: join.absentIsZero ? "zero" : "empty",
    rescaled: join.rescale,
    levels: {},
  };
}

function describeInputs(results: JoinResult[]): InputReport[] {
  const inputs = new Map<string, InputReport>();
  for (const { join, seals, tally } of results) {
    for (const role of ["header", "source", "crosswalk"] satisfies Role[]) {
      const seal = seals[role];
      if (!seal) continue;
      const unselected = role === "source" ? tally.unselectedRows : 0;
      const { file, rows, skippedRows, skippedValues, hasLabelRow } = seal;
      // Releases share their header, and the levels of a single step share their source.
      inputs.set([role, role === "header" ? rows : join.release, file].join(), {
        role,
        year: role === "header" ? undefined : join.year,
        file,
        rows: rows - unselected,
        skippedRows: skippedRows + unselected,
        skippedValues,
        hasLabelRow,
      });
    }
  }
  return [...inputs.values()];
}

function otherWarnings(result: JoinResult): string[] {
  const { join, seals, tally } = result;
  const warnings = [...describeMissing(result), ...Object.values(seals).flatMap((seal) => seal?.warnings ?? [])];
  if (tally.unlistedRows > 0) {
    const rows = counted(tally.unlistedRows, "crosswalk row");
    warnings.push(`${join.year}: the header lacks the target of ${rows}; data that reaches one will be an error`);
  }
  return warnings;
}
