/** The records of a P.L. 94-171 release's geographic header. */
import type { DigitCheck } from "../../engine/kernel/record-join.js";
import { ID_FIELDS, type PlLayout } from "./pl-layouts.js";

export const BLOCKS = "750";

/** Gives a field by its place. */
export type HeaderRecord = (field: number) => string;

export function placeOfField({ fields, aliases }: PlLayout, name: string): number {
  return fields.get(name) ?? fields.get(aliases?.[name] ?? "") ?? -1;
}

/** The fields of a whole record, or for fixed width its fewest characters. */
export function wholeLengthOf(layout: PlLayout): number {
  return layout.starts?.[placeOfField(layout, "POP100") + 1] ?? layout.fields.size;
}

/** Undefined for a blank line. */
export function headerRecord(text: string, layout: PlLayout, line: number): HeaderRecord | undefined {
  if (text.trim() === "") return undefined;
  const { year, starts } = layout;
  const fields = starts ? [] : text.split("|");
  const record: HeaderRecord = (field) =>
    (starts ? text.slice(starts[field], starts[field + 1]) : fields[field]).trim();
  const isWhole = starts ? text.length >= wholeLengthOf(layout) : fields.length === wholeLengthOf(layout);
  if (!isWhole || (year === 2000 && !fitsLayoutOf2000((name) => record(placeOfField(layout, name)))))
    throw new Error(`line ${line} of the geographic header is cut short, or not in the ${year} layout of P.L. 94-171`);
  return record;
}

/** A fixed-width header has no other mark of its layout than that these fields hold what they should. */
function fitsLayoutOf2000(field: (name: string) => string): boolean {
  const hasId = field("SUMLEV") !== BLOCKS || /^\d{15}$/.test(ID_FIELDS[BLOCKS].map(field).join(""));
  return hasId && /^\d*$/.test(field("POP100")) && /^([+-]\d{8})?$/.test(field("INTPTLAT"));
}

/** For the kernel. A record that passes these would pass `fitsLayoutOf2000`, which judges the others. */
export function digitChecksOf(layout: PlLayout): DigitCheck[] {
  const { year, starts } = layout;
  if (year !== 2000 || !starts) return [];
  const filled = (name: string): DigitCheck => {
    const field = placeOfField(layout, name);
    return { field, length: starts[field + 1] - starts[field] };
  };
  return [
    ...ID_FIELDS[BLOCKS].map((name) => ({ ...filled(name), level: BLOCKS })),
    { field: placeOfField(layout, "POP100") },
    { ...filled("INTPTLAT"), isSigned: true },
  ];
}
