import { readFileSync } from "node:fs";
import { join } from "node:path";
import { unzipSync } from "fflate";
import { importMicrodata, tabulate } from "../../dist/index.js";
import { workspace } from "./workspace.js";

export const group = (column, buckets, name) => ({
  variable_type: "GroupOnVariable",
  output_name: name,
  column_expression: { column_name: column },
  group_on_bucket: buckets && { bucket_dict: buckets },
});

export const measure = (method, column, more) => ({
  variable_type: "TabulationVariable",
  aggregation_method: method,
  column_expression: column && { column_name: column },
  ...more,
});

export const is = (operator, value) => ({ operator, value });
export const joined = (operator, a, b) => ({ join_operator: operator, group_expression_a: a, group_expression_b: b });

/** The rows of a table of one file, each as a line of text. */
export async function lines(data, variables, more) {
  const { rows } = await tabulate({ variables, ...more }, { data });
  return rows.map((row) => row.map((cell) => cell ?? "").join());
}

export const fileOf = (content, name = "data.csv") => join(workspace({ [name]: content }), name);

export function unzip(source) {
  const members = Object.entries(unzipSync(typeof source === "string" ? readFileSync(source) : source));
  return Object.fromEntries(members.map(([name, bytes]) => [name, Buffer.from(bytes).toString()]));
}

/** A DDI codebook of variables given as [name, first column, last column, more]. */
export function ddi(variables, kinds = {}) {
  const records = Object.entries(kinds).map(
    ([kind, label]) => `<recGrp rectype="${kind}" recidvar="RECTYPE"><labl>${label} record</labl></recGrp>`,
  );
  const described = variables.map(([name, start, end, { decimals = 0, records = "", text, label, values } = {}]) => {
    const categories = Object.entries(values ?? {}).map(
      ([code, words]) => `<catgry><catValu>${code}</catValu><labl>${words}</labl></catgry>`,
    );
    return `<var ID="${name}" name="${name}" dcml="${decimals}" rectype="${records}">
      <location StartPos="${start}" EndPos="${end}"/><labl>${label ?? name}</labl>${categories.join("")}
      <varFormat type="${text ? "character" : "numeric"}"/></var>`;
  });
  return `<?xml version="1.0"?><codeBook><fileDscr><fileTxt><fileStrc>${records.join("")}</fileStrc></fileTxt></fileDscr>
    <dataDscr>${described.join("\n")}</dataDscr></codeBook>`;
}

export const PEOPLE = {
  "people.xml": ddi([
    ["AGE", 1, 2, { label: "Age" }],
    ["SEX", 3, 3, { label: "Sex", values: { 1: "Male", 2: "Female" } }],
    ["PERWT", 4, 8, { decimals: 2, label: "Person weight" }],
    ["TOWN", 9, 13, { text: true, label: "Town &lt;b&gt;" }],
  ]),
  "people.dat": ["05100110Alder", "17200220Alder", "18210000Birch", '40100005a,"b', "70200330     ", ""].join("\n"),
};

/** A folder whose `data` holds the dataset `people`. */
export async function peopleFolder() {
  const folder = workspace(PEOPLE);
  await importMicrodata(join(folder, "people.dat"), { out: join(folder, "data/people.parquet") });
  return folder;
}
