import { FIELDS, ID, LINE, sourceLayout } from "../engine/frames/layouts.js";
import { Rows } from "../engine/frames/rows.js";
import { BLANK, keyText } from "../engine/keys.js";
import type { SourceInput } from "../job/plan.js";
import type { Scanner } from "../readers/scanner.js";
import type { SourceSlots } from "./columns.js";
import { Matcher, rowFilter } from "./filter.js";
import { Harmonizer } from "./harmonizer.js";
import { IdColumn } from "./id-column.js";
import type { Recipe } from "./open-table.js";
import { canCopyRows, RowCopier } from "./row-copier.js";
import type { ChunkFacts, RowReader } from "./row-reader.js";

const MOST_PERIODS = 3;

/** Reads each source unit's id and measures, or for rows that are to be gathered, their keys and raw values. */
export class SourceReader implements RowReader {
  readonly rows: Rows;
  readonly shardColumn = ID;
  readonly idColumns: IdColumn[];
  readonly idCells = [ID];
  private readonly harmonizer: Harmonizer;
  private readonly copier?: RowCopier;
  private readonly keeps?: () => boolean;
  private readonly keys: Matcher[];
  private readonly firstMeasure: number;

  constructor(
    private readonly input: SourceInput,
    private readonly slots: SourceSlots,
    recipe: Recipe,
    private readonly scanner: Scanner,
  ) {
    this.keys = slots.keys.map((key) => new Matcher(key, scanner));
    this.firstMeasure = FIELDS + (input.gathered ? 1 + this.keys.length : 0);
    this.rows = new Rows(sourceLayout(this.firstMeasure - FIELDS + slots.formulas.length), scanner.kernel);
    this.idColumns = [new IdColumn(scanner, slots.id, recipe.forms[0])];
    this.harmonizer = new Harmonizer(input, slots.formulas, scanner, recipe.signedColumns);
    this.keeps = rowFilter(recipe.slots.filter, scanner);
    const { cells, gaps, needsMore } = this.harmonizer;
    if (!needsMore && input.summaryLevel === undefined && slots.period === undefined && canCopyRows(recipe))
      this.copier = new RowCopier(scanner, this.rows, [{ column: this.idColumns[0] }, "line", ...cells], gaps);
  }

  read(lineBase: number, facts: ChunkFacts): void {
    const { scanner, rows, keys } = this;
    const { summaryLevel, gathered } = this.input;
    const [id] = this.idColumns;
    for (this.copier?.take(lineBase); scanner.next(); this.copier?.take(lineBase)) {
      if (
        this.keeps?.() === false ||
        (keys.length > 0 && !gathered?.addsRepeats && keys.some((each) => each.find() < 0))
      ) {
        facts.skippedRows++;
        continue;
      }
      const key = id.read();
      if (key === BLANK) {
        if (scanner.numbers.every(Number.isNaN)) continue;
        throw scanner.error("BAD_ID", "the row has values but no id");
      }
      const declared = id.declaredLevel();
      if (summaryLevel !== undefined && !id.isOfLevel(key, summaryLevel, declared)) {
        facts.skippedRows++;
        continue;
      }
      if (declared)
        facts.declaredLevels[declared] ??= { id: keyText(key, scanner.kernel.texts), cell: lineBase + scanner.line };
      if (this.slots.period !== undefined) notePeriod(scanner.text(this.slots.period), facts.periods);
      scanner.requireNumbers();
      const at = rows.add();
      rows.cells[at + ID] = key;
      rows.cells[at + LINE] = lineBase + scanner.line;
      if (gathered)
        rows.cells.set([Number(gathered.isOfMargins ?? false), ...keys.map((each) => each.find())], at + FIELDS);
      this.harmonizer.fill(rows, at + this.firstMeasure, lineBase + scanner.line, facts);
    }
    this.harmonizer.countCopiedGaps(facts);
  }
}

export function notePeriod(period: string, periods: string[]): void {
  if (periods.length < MOST_PERIODS && !periods.includes(period)) periods.push(period);
}
