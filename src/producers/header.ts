import { FIELDS, headerLayout, ID, LINE } from "../engine/frames/layouts.js";
import { Rows } from "../engine/frames/rows.js";
import { KnownTexts } from "../engine/kernel/known-texts.js";
import { BLANK } from "../engine/keys.js";
import type { HeaderInput } from "../job/plan.js";
import type { Scanner } from "../readers/scanner.js";
import { BlockPlacer, type Placer } from "./block-placer.js";
import type { HeaderSlots } from "./columns.js";
import { rowFilter } from "./filter.js";
import { IdColumn } from "./id-column.js";
import type { Recipe } from "./open-table.js";
import { canCopyRows, RowCopier } from "./row-copier.js";
import type { ChunkFacts, RowReader } from "./row-reader.js";

/** Reads each target block's units, and their names, for the levels that need the header. */
export class HeaderReader implements RowReader {
  readonly rows: Rows;
  readonly shardColumn = ID;
  /** The block's id, then one for each field. */
  readonly idColumns: IdColumn[];
  readonly idCells = [ID];
  private readonly noneCodes: Buffer[][];
  private readonly copier?: RowCopier;
  private readonly placer?: BlockPlacer;
  private readonly keeps?: () => boolean;

  constructor(
    private readonly input: HeaderInput,
    slots: HeaderSlots,
    recipe: Recipe,
    private readonly scanner: Scanner,
    placers: Placer[],
  ) {
    this.placer = input.placing && new BlockPlacer(input.placing, placers, slots.point, scanner);
    this.rows = new Rows(headerLayout(slots.fields.length + (this.placer?.width ?? 0)), scanner.kernel);
    // A typed cell may be refused for its type, although its text has been seen.
    const isText = recipe.format.kind === "delimited" || recipe.format.kind === "fixed";
    this.idColumns = [slots.id, ...slots.fields].map((columns, index) => {
      const known = isText && index > 0 && columns.length === 1 ? new KnownTexts(scanner.kernel) : undefined;
      return new IdColumn(scanner, columns, recipe.forms[index], known);
    });
    this.noneCodes = input.fields.map(({ none }) => ["", ...none].map((code) => Buffer.from(code)));
    this.keeps = rowFilter(recipe.slots.filter, scanner);
    if (this.placer) return;
    if (!canCopyRows(recipe) || !input.fields.every(({ none }) => none.every((code) => /^\d{1,15}$/.test(code))))
      return;
    const [id, ...units] = this.idColumns.map((column, index) => ({ column, none: input.fields[index - 1]?.none }));
    this.copier = new RowCopier(scanner, this.rows, [id, "line", ...units]);
  }

  read(lineBase: number, facts: ChunkFacts): void {
    const { scanner, rows, idColumns, noneCodes } = this;
    const { summaryLevel } = this.input;
    for (const { known } of idColumns) known?.clear();
    for (this.copier?.take(lineBase); scanner.next(); this.copier?.take(lineBase)) {
      const key = this.keeps?.() === false ? BLANK : idColumns[0].read();
      if (
        key === BLANK ||
        (summaryLevel !== undefined && (idColumns[0].declaredLevel() ?? summaryLevel) !== summaryLevel)
      ) {
        if (scanner.textEnds.some((end, slot) => end > scanner.textStarts[slot])) facts.skippedRows++;
        continue;
      }
      const at = rows.add();
      rows.cells[at + ID] = key;
      rows.cells[at + LINE] = lineBase + scanner.line;
      for (let field = 0; field < noneCodes.length; field++) {
        const unit = idColumns[field + 1];
        rows.cells[at + FIELDS + field] = unit.holdsOneOf(noneCodes[field]) ? BLANK : unit.read();
      }
      this.placer?.place(key, rows.cells, at + FIELDS + noneCodes.length, facts.placed);
    }
  }
}
