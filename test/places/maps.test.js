import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { run } from "../../dist/index.js";
import { openPage, testInBrowser } from "../support/browser.js";
import { box, layer } from "../support/shapes.js";
import { blockwalk, simpleFiles, workspace } from "../support/workspace.js";

function files() {
  const all = simpleFiles(["1,100", "2,40"], ["1,a,0.5,0.5", "1,</script>,0.5,0.5", "2,a,1,1"]);
  all["job.json"].releases.push({ year: 2010, source: { file: "later.csv", id: "id" }, variables: { N: ["n"] } });
  return {
    ...all,
    "later.csv": "id,n\na,120\n</script>,45\nc,1\n",
    "units.json": layer([
      ["a", box(0, 0, 1, 1)],
      ["</script>", box(1, 0, 2, 1)],
      ["c", box(2, 0, 3, 1)],
    ]),
  };
}

testInBrowser("report.html draws each year, the change and the width of the bounds", async () => {
  const folder = workspace(files());
  expect(
    (await blockwalk(["run", "job.json", "--out", "out", "--shapes", "units.json", "--shape-id", "id"], folder)).status,
  ).toBe(0);
  const { page, troubles } = await openPage(pathToFileURL(join(folder, "out/report.html")).href);
  const unitsOf = (name) => page.getByRole("img", { name }).locator("path");
  expect(await unitsOf("N in 2000").allTextContents()).toEqual(["a: 90", "</script>: 50", "c: no value"]);
  expect(await unitsOf("from 2000 to 2010").allTextContents()).toEqual(["a: 30", "</script>: -5", "c: no value"]);
  expect(await unitsOf("bound in 2000").allTextContents()).toEqual(["a: 100", "</script>: 100", "c: no value"]);
  const keyOf = (path) => {
    const keys = [...path.closest("figure").querySelectorAll("li")];
    return keys.find((key) => key.getAttribute("style").includes(path.getAttribute("fill"))).textContent;
  };
  const changes = await unitsOf("from 2000 to 2010").all();
  expect(await Promise.all(changes.map((path) => path.evaluate(keyOf)))).toEqual([
    "gain over 5",
    "loss up to 5",
    "no value",
  ]);
  expect(troubles).toEqual([]);
});

test("shapes that fit no level draw a warning", async () => {
  const folder = workspace({ ...files(), "units.json": layer([["z", box(0, 0, 1, 1)]]) });
  const { report } = await run(join(folder, "job.json"), {
    out: join(folder, "out"),
    shapes: join(folder, "units.json"),
  });
  expect(report.warnings.join()).toContain("not drawn");
});
