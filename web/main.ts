import { call, callJson, type Dataset, NeedsToken, type Order, type Table, type Variable } from "./api.js";
import { button, byId, formatNumber, make } from "./dom.js";
import { GroupEditor } from "./group-editor.js";
import { drawChart, drawTable, SHOWN_ROWS } from "./result.js";

const LISTED_VARIABLES = 200;
const LISTED_VALUES = 60;
const POLL_MILLISECONDS = 700;

let dataset: Dataset = { name: "", rows: 0, variables: [] };
const groups = new Map<string, GroupEditor>();
const chosen = new Set<string>();
/** The request of the table on show, which is also the one to download. */
let shown: object | undefined;
/** Counts requests, so that a slow reply cannot replace a newer one. */
let latest = 0;

const datasetPath = (name = dataset.name): string => `datasets/${encodeURIComponent(name)}`;
const filter = (): string | undefined => byId("filter").value.trim() || undefined;

/** Makes an action the handler of an event, and shows what goes wrong in it. */
function handler(action: () => Promise<void>): (event?: Event) => void {
  return (event) => {
    event?.preventDefault();
    byId("problem").textContent = "";
    action().catch((error: Error) => {
      byId("problem").textContent = error.message;
      byId("status").textContent = "";
      byId("sign-in").hidden = !(error instanceof NeedsToken);
      if (error instanceof NeedsToken) byId("token").focus();
    });
  };
}

async function listDatasets(): Promise<void> {
  const { datasets, sendsEmail } = await callJson<{ datasets: Dataset[]; sendsEmail: boolean }>("datasets");
  byId("sign-in").hidden = true;
  byId("email-field").hidden = !sendsEmail;
  byId("dataset").replaceChildren(...datasets.map(({ name }) => new Option(name, name)));
  if (datasets.length === 0) throw new Error("The server's folder has no datasets. Make one with blockwalk import.");
  await openDataset();
}

async function openDataset(): Promise<void> {
  const turn = ++latest;
  const opened = await callJson<Dataset>(datasetPath(byId("dataset").value));
  if (turn !== latest) return;
  dataset = opened;
  const optionsOf = (variables: Variable[]): HTMLOptionElement[] => variables.map(({ name }) => new Option(name, name));
  const numbers = dataset.variables.filter(({ type }) => type === "number");
  byId("about").textContent = `${formatNumber(dataset.rows)} cases${dataset.title ? ` · ${dataset.title}` : ""}`;
  byId("measured").replaceChildren(new Option("Cases", ""), ...optionsOf(dataset.variables));
  byId("weight").replaceChildren(new Option("None", ""), ...optionsOf(numbers));
  byId("weight").value = numbers.find(({ name }) => /^(PERWT|ASECWT|WTFINL)$/.test(name))?.name ?? "";
  groups.clear();
  chosen.clear();
  showTable(undefined);
  showGroups();
  showVariables();
  showChosen();
}

function showVariables(): void {
  const words = byId("search").value.toLowerCase();
  const found = dataset.variables.filter(({ name, label }) => `${name} ${label ?? ""}`.toLowerCase().includes(words));
  const more =
    found.length > LISTED_VARIABLES
      ? [make("li", { className: "quiet" }, `Search to see the other ${found.length - LISTED_VARIABLES}.`)]
      : [];
  byId("variables").replaceChildren(...found.slice(0, LISTED_VARIABLES).map(variableItem), ...more);
}

function variableItem(variable: Variable): HTMLElement {
  const { name, type, label = "", description, values = [] } = variable;
  const codes = values.slice(0, LISTED_VALUES).map((pair) => pair.join("  "));
  const notes = [
    description ?? `A column of ${type === "number" ? "numbers" : type}.`,
    [...codes, ...(values.length > codes.length ? ["…"] : [])].join("\n"),
  ];
  const summary = make("summary", {}, make("strong", {}, name), " ", make("span", { className: "quiet" }, label));
  const box = make("input", { type: "checkbox", checked: chosen.has(name), ariaLabel: `Extract ${name}` });
  box.onchange = () => {
    if (!chosen.delete(name)) chosen.add(name);
    showChosen();
  };
  const details = make("details", {}, summary, ...notes.filter(Boolean).map((note) => make("p", {}, note)));
  return make(
    "li",
    {},
    details,
    button("Group", `Group by ${name}`, () => addGroup(variable)),
    make("label", {}, box, " Extract"),
  );
}

function addGroup(variable: Variable): void {
  const remove = (): void => {
    groups.delete(variable.name);
    showGroups();
    byId("table-title").focus();
  };
  if (!groups.has(variable.name)) groups.set(variable.name, new GroupEditor(variable, remove));
  showGroups();
  groups.get(variable.name)?.focus();
}

function showGroups(): void {
  byId("groups").replaceChildren(...[...groups.values()].map(({ element }) => element));
  byId("no-groups").hidden = groups.size > 0;
}

function showChosen(): void {
  byId("chosen").textContent =
    chosen.size > 0
      ? `${[...chosen].join(", ")}, for the cases of the filter above.`
      : "Tick “Extract” beside the variables to take away.";
}

function showTable(table: Table | undefined, request?: object): void {
  shown = request;
  byId("download").disabled = !table;
  byId("result").replaceChildren(...(table ? [drawTable(table), ...drawChart(table)] : []));
  const count = table?.rows.length ?? 0;
  const cut = count > SHOWN_ROWS ? `, of which ${SHOWN_ROWS} are shown. The download has all` : "";
  byId("status").textContent = table ? `${formatNumber(count)} ${count === 1 ? "row" : "rows"}${cut}.` : "";
}

async function tabulate(): Promise<void> {
  const [method, measured, weight] = ["method", "measured", "weight"].map((id) => byId(id).value);
  if (method !== "count" && !measured) throw new Error("Choose the variable to measure, under “Of”.");
  const measure = {
    variable_type: "TabulationVariable",
    aggregation_method: method,
    column_expression: { column_name: measured || "*" },
    weight: weight || undefined,
  };
  const request = {
    variables: [...[...groups.values()].map((group) => group.toItem()), measure],
    filter: filter(),
    labels: byId("labels").checked,
  };
  const turn = ++latest;
  showTable(undefined);
  byId("status").textContent = "Working…";
  const table = await callJson<Table>(`${datasetPath()}/tabulate`, request);
  if (turn === latest) showTable(table, request);
}

async function downloadTable(): Promise<void> {
  const href = URL.createObjectURL(await (await call(`${datasetPath()}/tabulate?format=csv`, shown)).blob());
  make("a", { href, download: `${dataset.name}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

async function orderExtract(): Promise<void> {
  if (chosen.size === 0) throw new Error("Tick “Extract” beside at least one variable.");
  const request = {
    variables: [...chosen],
    filter: filter(),
    format: byId("format").value,
    email: byId("email").value || undefined,
  };
  const title = `${dataset.name} (${request.variables.join(", ")}): `;
  let order = await callJson<Order>(`${datasetPath()}/extracts`, request);
  const item = byId("orders").appendChild(make("li"));
  while (order.status === "queued" || order.status === "running") {
    if (item.textContent !== title + order.status) item.textContent = title + order.status;
    await new Promise((resolve) => setTimeout(resolve, POLL_MILLISECONDS));
    order = await callJson<Order>(`extracts/${order.id}`);
  }
  item.replaceChildren(
    title,
    order.download
      ? make("a", { href: `.${order.download}` }, `Download ${formatNumber(order.rows ?? 0)} cases`)
      : `${order.status}. ${order.error ?? ""}`,
  );
}

byId("sign-in").onsubmit = handler(() => {
  sessionStorage.setItem("token", byId("token").value);
  return listDatasets();
});
byId("dataset").onchange = handler(openDataset);
byId("search").oninput = showVariables;
byId("table-form").onsubmit = handler(tabulate);
byId("download").onclick = handler(downloadTable);
byId("extract-form").onsubmit = handler(orderExtract);
handler(listDatasets)();
