import { expect, test } from "vitest";
import { range } from "./support/random.js";
import { dataRows, runFiles, simpleFiles } from "./support/workspace.js";

/** More towns than the kernel keeps texts of, in a header of several chunks. */
const [TOWNS, BLOCKS] = [3000, 90_000];
const townOf = (block) => Math.floor(block / 10) % TOWNS;
const nameOf = (town) => `${["Town", "Cañon", "A, B", "w".repeat(104), "w".repeat(108)][town % 5]} ${town}`;
const csv = (cell) => (cell.includes(",") ? `"${cell}"` : cell);
const idOf = (block) => String(100_000 + block);

test("ids and names of text that repeat in a header stay with their own units", async () => {
  const spelled = (name, block) => (block % 7 === 0 ? name.normalize("NFD") : name);
  const rows = range(BLOCKS).map((block) =>
    [idOf(block), `t${1000 + townOf(block)}`, csv(spelled(nameOf(townOf(block)), block))].join(),
  );
  const job = { header: { file: "header.csv", id: "id" }, levels: { town: { columns: ["town"], name: "name" } } };
  const files = simpleFiles(
    range(BLOCKS).map((block) => `${idOf(block)},${townOf(block)}`),
    [],
    { ...job, crosswalk: null, year: 2010 },
    { "header.csv": `id,town,name\n${rows.join("\n")}\n` },
  );
  const totalOf = (town) => (town * BLOCKS) / TOWNS;
  expect(dataRows((await runFiles(files))["town.csv"])).toEqual(
    range(TOWNS).map(
      (town) => `t${1000 + town},${csv(nameOf(town))},${totalOf(town)}.00,${totalOf(town)},${totalOf(town)}`,
    ),
  );
});
