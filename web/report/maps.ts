/** The script inside report.html. It imports nothing, since the page must stand alone. */
interface Sheet {
  level: string;
  columns: { variable: string; year: number; suffix: string }[];
  size: number[];
  units: { path: string; labels: string[]; values: (number | null)[] }[];
}

/** NaN is a unit without a value. */
interface View {
  caption: string;
  values: number[];
}

interface Scale {
  /** The upper end of each class but the last. */
  breaks: number[];
  colours: string[];
  label(index: number): string;
}

const RAMPS = {
  level: ["#e8f1f6", "#b5d3e3", "#77aecb", "#3d82ab", "#16537a"],
  width: ["#fbf3e4", "#f5d9a3", "#e9b05c", "#cf7f25", "#94500c"],
};
const DIVERGING = ["#9c4a12", "#d9924e", "#f3d9b8", "#f6f6f4", "#c5e0dd", "#63aba6", "#136763"];
const NO_VALUE = "#c9c9c9";

const element = (id: string): HTMLSelectElement => document.getElementById(id) as HTMLSelectElement;
const sheets = JSON.parse(element("data").textContent ?? "[]") as Sheet[];
const format = (value: number): string =>
  value.toLocaleString(
    "en",
    Math.abs(value) < 1 ? { maximumSignificantDigits: 2 } : { maximumFractionDigits: Math.abs(value) < 100 ? 2 : 0 },
  );

function make(tag: string, attributes: Record<string, string>, ...children: (Node | string)[]): Element {
  const made = ["svg", "path", "title"].includes(tag)
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  for (const child of children) made.append(child);
  return made;
}

function quantiles(values: number[], classes: number): number[] {
  const sorted = values.toSorted((left, right) => left - right);
  const breaks = Array.from(
    { length: classes - 1 },
    (_, at) => sorted[Math.ceil(((at + 1) * sorted.length) / classes) - 1],
  );
  return [...new Set(breaks)].filter((value) => value < (sorted.at(-1) ?? 0));
}

/** Classes of about equal numbers of units. */
function rising(values: number[], ramp: string[]): Scale {
  const breaks = quantiles(values, ramp.length);
  const most = values.reduce((left, right) => Math.max(left, right), -Infinity);
  const colours = [...breaks, most].map((_, at) => ramp[Math.round((at * (ramp.length - 1)) / (breaks.length || 1))]);
  return { breaks, colours, label: (at) => `up to ${format(breaks[at] ?? most)}` };
}

/** The same classes on both sides of 0. */
function diverging(values: number[]): Scale {
  const sizes = quantiles(values.map(Math.abs).filter(Boolean), 3);
  const breaks = [...sizes.map((size) => -size).reverse(), -Number.MIN_VALUE, 0, ...sizes];
  const middle = sizes.length + 1;
  const label = (at: number): string => {
    const step = Math.abs(at - middle);
    const range = step > sizes.length ? `over ${format(sizes.at(-1) ?? 0)}` : `up to ${format(sizes[step - 1] ?? 0)}`;
    return step === 0 ? "no change" : `${at < middle ? "loss" : "gain"} ${range}`;
  };
  return { breaks, colours: DIVERGING.slice(3 - middle, 4 + middle), label };
}

function drawMap(sheet: Sheet, { caption, values }: View, { breaks, colours, label }: Scale): Element {
  const classOf = (value: number): number =>
    breaks.filter((end) => (end < -Number.MIN_VALUE ? value >= end : value > end)).length;
  const map = make("svg", { viewBox: `0 0 ${sheet.size.join(" ")}`, role: "img", "aria-label": `Map of ${caption}` });
  for (const [at, { path, labels }] of sheet.units.entries()) {
    const isKnown = !Number.isNaN(values[at]);
    const title = make("title", {}, `${labels.join(" ")}: ${isKnown ? format(values[at]) : "no value"}`);
    map.append(make("path", { d: path, fill: isKnown ? colours[classOf(values[at])] : NO_VALUE }, title));
  }
  const keys = [
    ...(values.every(Number.isNaN) ? [] : colours.map((colour, at) => [colour, label(at)])),
    ...(values.some(Number.isNaN) ? [[NO_VALUE, "no value"]] : []),
  ];
  return make(
    "figure",
    {},
    make("figcaption", {}, caption),
    map,
    make("ul", {}, ...keys.map(([colour, text]) => make("li", { style: `border-color: ${colour}` }, text))),
  );
}

function draw(): void {
  const sheet = sheets[element("level").selectedIndex];
  const variable = element("variable").value;
  const placeOf = (year: number, suffix: string): number =>
    sheet.columns.findIndex((each) => each.variable === variable && each.year === year && each.suffix === suffix);
  const column = (year: number, suffix = ""): number[] => {
    const place = placeOf(year, suffix);
    return sheet.units.map(({ values }) => values[place] ?? Number.NaN);
  };
  const minus = (left: number[], right: number[]): number[] => left.map((value, at) => value - right[at]);
  const years = [...new Set(sheet.columns.filter((each) => each.variable === variable).map(({ year }) => year))].sort(
    (left, right) => left - right,
  );
  const groups: [string, View[], (values: number[]) => Scale][] = [
    [
      "Estimate",
      years.map((year) => ({ caption: `${variable} in ${year}`, values: column(year) })),
      (values) => rising(values, RAMPS.level),
    ],
    [
      "Change",
      years.slice(1).map((year, at) => ({
        caption: `${variable} from ${years[at]} to ${year}`,
        values: minus(column(year), column(years[at])),
      })),
      diverging,
    ],
    [
      "Width of the bounds",
      years
        .filter((year) => placeOf(year, "_upper") >= 0)
        .map((year) => ({
          caption: `Upper less lower bound in ${year}`,
          values: minus(column(year, "_upper"), column(year, "_lower")),
        })),
      (values) => rising(values, RAMPS.width),
    ],
  ];
  element("maps").replaceChildren(
    ...groups.flatMap(([title, views, scaleOf]) => {
      // One scale for all the years, so that they can be compared.
      const scale = scaleOf(views.flatMap(({ values }) => values).filter((value) => !Number.isNaN(value)));
      return views.length === 0
        ? []
        : [make("h2", {}, title), make("section", {}, ...views.map((view) => drawMap(sheet, view, scale)))];
    }),
  );
}

function showLevel(): void {
  const names = new Set(sheets[element("level").selectedIndex].columns.map(({ variable }) => variable));
  element("variable").replaceChildren(...[...names].map((name) => new Option(name)));
  draw();
}

element("level").replaceChildren(...sheets.map(({ level }) => new Option(level)));
element("level").onchange = showLevel;
element("variable").onchange = draw;
if (sheets.length > 0) showLevel();
