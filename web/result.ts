import type { Cell, Table } from "./api.js";
import { formatNumber, make } from "./dom.js";

export const SHOWN_ROWS = 500;
const CHARTED_ROWS = 30;
const [WIDTH, LABEL_WIDTH, VALUE_WIDTH, ROW_HEIGHT] = [520, 170, 90, 22];
const LONGEST_LABEL = 26;

const groupText = (cell: Cell): string => (cell === null ? "(missing)" : String(cell));

export function drawTable({ columns, rows }: Table): HTMLElement {
  const className = (index: number): string => (columns[index].role === "measure" ? "figure" : "");
  const text = (cell: Cell, index: number): string =>
    columns[index].role === "group"
      ? groupText(cell)
      : typeof cell === "number"
        ? formatNumber(cell)
        : String(cell ?? "");
  const head = make(
    "tr",
    {},
    ...columns.map(({ name }, index) => make("th", { scope: "col", className: className(index) }, name)),
  );
  const body = rows
    .slice(0, SHOWN_ROWS)
    .map((row) =>
      make("tr", {}, ...row.map((cell, index) => make("td", { className: className(index) }, text(cell, index)))),
    );
  return make(
    "div",
    { className: "scroll", tabIndex: 0, role: "region", ariaLabel: "Result" },
    make("table", {}, make("thead", {}, head), make("tbody", {}, ...body)),
  );
}

/** Bars for the last column, from a baseline of 0. */
export function drawChart({ columns, rows }: Table): HTMLElement[] {
  const bars = rows.slice(0, CHARTED_ROWS).flatMap((row) => {
    const value = row.at(-1);
    return typeof value === "number" ? { value, label: row.slice(0, -1).map(groupText).join(" · ") } : [];
  });
  if (bars.length < 2) return [];
  const values = bars.map(({ value }) => value);
  const [least, most] = [Math.min(0, ...values), Math.max(0, ...values)];
  const x = (value: number): number =>
    LABEL_WIDTH + ((value - least) / (most - least || 1)) * (WIDTH - LABEL_WIDTH - VALUE_WIDTH);
  const caption = `${columns.at(-1)?.name}${rows.length > CHARTED_ROWS ? `, first ${CHARTED_ROWS} rows` : ""}`;
  const chart = shape("svg", {
    viewBox: `0 0 ${WIDTH} ${bars.length * ROW_HEIGHT}`,
    role: "img",
    "aria-label": `Bar chart of ${caption}`,
  });
  for (const [index, { label, value }] of bars.entries()) {
    const y = index * ROW_HEIGHT;
    chart.append(
      shape(
        "text",
        { x: LABEL_WIDTH - 8, y: y + 15, "text-anchor": "end" },
        label.length > LONGEST_LABEL ? `${label.slice(0, 12)}…${label.slice(-13)}` : label,
      ),
      shape("rect", { x: x(Math.min(0, value)), y: y + 3, width: Math.abs(x(value) - x(0)), height: ROW_HEIGHT - 6 }),
      shape(
        "text",
        { x: x(Math.max(0, value)) + 6, y: y + 15 },
        formatNumber(Number(value.toFixed(Math.abs(value) < 1000 ? 2 : 0))),
      ),
    );
  }
  return [make("figure", {}, make("figcaption", { className: "quiet" }, caption), chart)];
}

function shape(tag: string, attributes: Record<string, string | number>, text = ""): SVGElement {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.textContent = text;
  return element;
}
