/** The files between the single steps. Numbers are written in full, so that the next step loses nothing. */
import { harmonizedLayout, rolledUpLayout } from "../frames/layouts.js";
import { harmonizedTable, rolledUpTable, UNLISTED_COLUMN } from "../job/steps.js";
import { mergeRuns } from "./merge.js";
import type { OutputFile } from "./report.js";
import { type JoinResult, runsOf } from "./results.js";
import type { Column, TableShape, TableWriter } from "./table-writer.js";

type Open = (shape: TableShape) => TableWriter;

export async function writeHarmonized(result: JoinResult, open: Open): Promise<OutputFile[]> {
  const { join, tally } = result;
  const columns = join.variables.map(exact);
  const writer = open({
    name: harmonizedTable(join),
    idColumns: ["id"],
    idWidth: tally.idWidths[0],
    columns,
    decimals: 0,
  });
  await mergeRuns(runsOf(result, 0, harmonizedLayout(columns.length)), (id, _run, cells, offset) => {
    writer.writeRow([id], cells.subarray(offset + 1, offset + 1 + columns.length));
  });
  return writer.finish();
}

export async function writeRolledUp(result: JoinResult, table: number, open: Open): Promise<OutputFile[]> {
  const { join, seals, tally } = result;
  const level = join.levels[table];
  const hasUnlisted = level.kind === "header" && tally.unlistedRows > 0;
  const idColumns = hasUnlisted ? ["from", "to", UNLISTED_COLUMN] : ["from", "to"];
  const columns = (seals.crosswalk?.hasArea ? ["weight", "area"] : ["weight"]).map(exact);
  const writer = open({ name: rolledUpTable(join, level), idColumns, idWidth: 0, columns, decimals: 0 });
  await mergeRuns(runsOf(result, table, rolledUpLayout()), (ids, _run, cells, offset) => {
    writer.writeRow(ids.split("\0", idColumns.length), cells.subarray(offset + 3, offset + 5));
  });
  return writer.finish();
}

function exact(name: string): Column {
  return { name, kind: "exact" };
}
