import { zipSync } from "fflate";

/** A workbook as Excel lays one out. A cell is text, a number, undefined, or `{ xml }` for its raw attributes and content. */
export function workbook(sheets) {
  const strings = [];
  const cell = (value, column, row) => {
    const start = `<c r="${String.fromCharCode(65 + column)}${row + 1}"`;
    if (value === undefined) return "";
    if (value.xml) return `${start} ${value.xml}</c>`;
    return typeof value === "number"
      ? `${start}><v>${value.toExponential().toUpperCase()}</v></c>`
      : `${start} t="s"><v>${strings.push(value) - 1}</v></c>`;
  };
  const names = Object.keys(sheets);
  const parts = Object.fromEntries(
    names.map((name, sheet) => {
      const rows = sheets[name].map((cells, row) =>
        cells.length === 0
          ? ""
          : `<row r="${row + 1}">${cells.map((value, column) => cell(value, column, row)).join("")}</row>`,
      );
      return [`xl/worksheets/sheet${sheet}.xml`, `<worksheet><sheetData>${rows.join("")}</sheetData></worksheet>`];
    }),
  );
  parts["xl/workbook.xml"] =
    `<workbook xmlns:r="r"><sheets>${names.map((name, sheet) => `<sheet name="${name}" r:id="rId${sheet}"/>`).join("")}</sheets></workbook>`;
  parts["xl/_rels/workbook.xml.rels"] =
    `<Relationships>${names.map((_, sheet) => `<Relationship Id="rId${sheet}" Target="worksheets/sheet${sheet}.xml"/>`).join("")}</Relationships>`;
  const runs = (text) =>
    [text.slice(0, 1), text.slice(1)]
      .map((part) => `<r><t>${part.replaceAll("&", "&amp;").replaceAll("<", "&lt;")}</t></r>`)
      .join("");
  parts["xl/sharedStrings.xml"] =
    `<sst>${strings.map((text) => `<si>${runs(text)}<rPh><t>guide</t></rPh></si>`).join("")}</sst>`;
  return zipSync(Object.fromEntries(Object.entries(parts).map(([name, xml]) => [name, Buffer.from(xml)])));
}
