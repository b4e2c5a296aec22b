import { BlockwalkError } from "../common/errors.js";
import { firstRepeat, quote } from "../common/words.js";
import type { Join } from "../job/join.js";
import { harmonizedTable, rolledUpTable } from "../job/steps.js";
import { CODEBOOK, describeMethod } from "./codebook.js";
import type { Coverage } from "./coverage.js";
import { csvFormat } from "./csv.js";
import { findingsOf } from "./findings.js";
import { fixedFormat } from "./fixed.js";
import { describeInputs, describeRelease } from "./input-reports.js";
import { describeEmptied, levelLedger } from "./ledger.js";
import { OutputFolder } from "./output-folder.js";
import { parquetFormat } from "./parquet.js";
import { GENERATOR, type OutputFile, REPORT_VERSION, type ReleaseReport, type Report } from "./report.js";
import type { JoinResult } from "./results.js";
import { coveragesOf, layOutSeries, writeSeries } from "./series.js";
import type { SeriesSettings } from "./series-part.js";
import { writeHarmonized, writeRolledUp } from "./step-tables.js";
import type { OutputFormat, TableOpener, TableShape, TableWriter } from "./table-writer.js";
import { openLaidOut, seriesTable, type TimeLayout } from "./time-layouts.js";
import { WorkbookFormat } from "./workbook/workbook.js";

export const TABLE_FORMATS = ["csv", "fixed", "parquet", "xlsx"] as const;
export type TableFormat = (typeof TABLE_FORMATS)[number];

const FORMATS: Record<TableFormat, (settings: OutputSettings) => OutputFormat> = {
  csv: ({ formulaGuard }) => csvFormat(formulaGuard),
  fixed: () => fixedFormat,
  parquet: () => parquetFormat,
  xlsx: ({ decimals }) => new WorkbookFormat(decimals),
};

const PAGE = "report.html";

/** What a page tells besides the tables. */
export interface PageFacts {
  releases: Map<string, ReleaseReport>;
  targetYear: number;
}

export interface ReportPage {
  /** Gives a writer that also shows the page a level's rows. */
  watch(shape: TableShape, writer: TableWriter): TableWriter;
  /** It may add to the warnings. */
  html(facts: PageFacts, warnings: string[]): Promise<string>;
}

export interface OutputSettings extends SeriesSettings {
  out: string;
  format: TableFormat;
  formulaGuard: boolean;
  layout: TimeLayout;
  codebook: boolean;
  strict: boolean;
  /** Starts a page that is written beside the tables. */
  startPage?: (results: JoinResult[]) => ReportPage;
  /** Sees each level's rows, with the years side by side, on their way to the writer. */
  onTable?: (shape: TableShape, writer: TableWriter) => TableWriter;
}

/** Adds up, sorts and writes the results of a plan's joins. */
export class Reducer {
  private readonly folder: OutputFolder;
  private readonly format: OutputFormat;

  /** Fails at once if the results could not be written. */
  constructor(
    joins: Join[],
    private readonly settings: OutputSettings,
    inputPaths?: string[],
  ) {
    this.format = FORMATS[settings.format](settings);
    const names = [...new Set(joins.flatMap((join) => tableNames(join, settings.layout)))].flatMap((table) =>
      this.format.fileNames(table),
    );
    const [{ inputs, levels }] = joins;
    const reportName = !inputs.source ? "rollup.json" : levels.length === 0 ? "harmonize.json" : "report.json";
    this.folder = new OutputFolder(
      settings.out,
      reportName,
      [...names, ...(settings.codebook ? [CODEBOOK] : []), ...(settings.startPage ? [PAGE] : [])],
      inputPaths,
    );
  }

  /** `beforeCommit` is the last chance to stop: if it throws, the folder stays as it was. */
  async write(
    results: JoinResult[],
    targetYear: number,
    beforeCommit: () => Promise<void>,
    earlierWarnings: string[] = [],
  ): Promise<Report> {
    const coverages = coveragesOf(results, this.settings);
    const page = this.settings.startPage?.(results);
    const releases = new Map(results.map((result) => [result.join.release, describeRelease(result)]));
    try {
      const tables = [...(await this.writeStepTables(results)), ...(await this.writeLevels(coverages, releases, page))];
      const findings = findingsOf(results, targetYear, coverages);
      if (this.settings.strict && findings.refusal) throw findings.refusal;
      const emptied = coverages.flatMap(({ level, parts }) =>
        parts.flatMap(({ result, counts }) => describeEmptied(result, level, counts)),
      );
      const warnings = [...earlierWarnings, ...findings.warnings, ...emptied];
      const html = await page?.html({ releases, targetYear }, warnings);
      await Promise.all(results.map(({ hashed }) => hashed));
      const codebook = this.settings.codebook
        ? describeMethod(results, targetYear, tables, warnings, this.settings)
        : undefined;
      const files = [
        ...((await this.format.bind?.(tables, codebook, this.folder)) ?? tables),
        ...(html ? [this.writeText(PAGE, html)] : []),
        // Its own checksum would make the report depend on the inputs' bytes, and so on the order of their rows.
        ...(codebook ? [{ name: this.writeText(CODEBOOK, codebook).name }] : []),
      ];
      const missingYears = coverages.flatMap((coverage) =>
        coverage.missingYears() ? [[coverage.level, coverage.missingYears()]] : [],
      );
      const report: Report = {
        generator: GENERATOR,
        version: REPORT_VERSION,
        targetYear,
        warnings,
        inputs: describeInputs(results),
        releases: [...releases.values()],
        ...(missingYears.length > 0 && { missingYears: Object.fromEntries(missingYears) }),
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

  private readonly open: TableOpener = (shape) => {
    const repeated = firstRepeat(
      [...shape.labels, ...shape.columns].map(({ name }) => name),
      false,
    );
    if (repeated)
      throw new BlockwalkError(
        "BAD_JOB",
        `the table ${shape.name} would have two columns called ${quote(repeated)}. Rename a variable.`,
      );
    return this.format.open(shape, this.folder);
  };

  private writeText(name: string, text: string): OutputFile {
    const file = this.folder.create(name);
    file.write(text);
    return file.finish();
  }

  private async writeStepTables(results: JoinResult[]): Promise<OutputFile[]> {
    const files: OutputFile[] = [];
    for (const result of results) {
      const { inputs, levels } = result.join;
      if (levels.length === 0) files.push(...(await writeHarmonized(result, this.open)));
      for (let table = 0; !inputs.source && table < levels.length; table++)
        files.push(...(await writeRolledUp(result, table, this.open)));
    }
    return files;
  }

  /** Adds to the releases' ledgers. */
  private async writeLevels(
    coverages: Coverage[],
    releases: Map<string, ReleaseReport>,
    page: ReportPage | undefined,
  ): Promise<OutputFile[]> {
    const { settings } = this;
    const files: OutputFile[] = [];
    for (const coverage of coverages) {
      const shape = layOutSeries(coverage.level, coverage.parts, settings);
      const laidOut = await openLaidOut(shape, settings.layout, this.open);
      const writer = settings.onTable?.(shape, laidOut) ?? laidOut;
      await writeSeries(coverage, shape, page?.watch(shape, writer) ?? writer, settings);
      files.push(...writer.finish());
      for (const [part, { result, level, counts }] of coverage.parts.entries()) {
        const release = releases.get(result.join.release) as ReleaseReport;
        release.levels[coverage.level] = levelLedger(result, level, counts, coverage.partialUnits(part));
      }
    }
    return files;
  }
}

function tableNames(join: Join, layout: TimeLayout): string[] {
  if (join.levels.length === 0) return [harmonizedTable(join)];
  return join.levels.map((level) =>
    join.inputs.source ? seriesTable(level.name, join.year, layout) : rolledUpTable(join, level),
  );
}
