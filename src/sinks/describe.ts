/** The parts of a report that need no table to be written. */
import { rolesOf } from "../job/stages.js";
import { counted } from "../words.js";
import { describeLosses, describeMissing } from "./ledger.js";
import type { InputReport, ReleaseReport } from "./report.js";
import type { JoinResult } from "./results.js";

export function describeRelease({ join, tally }: JoinResult): ReleaseReport {
  return {
    year: join.year,
    sourceRows: tally.sourceRows,
    restoredIds: tally.restoredIds,
    repeatedRows: tally.repeatedRows,
    missing: join.skipMissing ? "skip" : "empty",
    absent: join.absentIsZero ? "zero" : "empty",
    rescaled: join.rescale,
    levels: {},
  };
}

export function describeInputs(results: JoinResult[]): InputReport[] {
  const inputs = new Map<string, InputReport>();
  for (const { join, seals, tally } of results) {
    for (const role of new Set(["header", "source", ...rolesOf(join)] as const)) {
      const seal = seals[role];
      if (!seal) continue;
      const unselected = role === "source" ? tally.unselectedRows : 0;
      const { file, rows, skippedRows, skippedValues, placeholders, hasLabelRow, columns } = seal;
      // Releases share their header, and the levels of a single step share their source.
      inputs.set([role, role === "header" ? rows : join.release, file].join(), {
        role: role === "header" || role === "source" ? role : "crosswalk",
        year: role === "header" ? undefined : join.year,
        file,
        rows: rows - unselected,
        skippedRows: skippedRows + unselected,
        skippedValues,
        placeholders,
        hasLabelRow,
        columns,
      });
    }
  }
  return [...inputs.values()];
}

/** Losses come first. */
export function describeWarnings(results: JoinResult[]): string[] {
  return [...new Set([...results.flatMap(describeLosses), ...results.flatMap(otherWarnings)])];
}

function otherWarnings(result: JoinResult): string[] {
  const { join, seals, tally } = result;
  const warnings = [...describeMissing(result), ...rolesOf(join).flatMap((role) => seals[role]?.warnings ?? [])];
  if (tally.unlistedRows > 0) {
    warnings.push(
      `${join.year}: the header lacks the target of ${counted(tally.unlistedRows, "crosswalk row")}; data that reaches one will be an error`,
    );
  }
  return warnings;
}
