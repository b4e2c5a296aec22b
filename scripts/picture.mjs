/** Renews docs/report.png, a screenshot of the report on examples/neighborhoods. It needs a build, and `chromium`. */
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const MARGIN = 14;

const out = mkdtempSync(join(tmpdir(), "blockwalk-picture-"));
const browser = await chromium.launch({
  executablePath: execFileSync("which", ["chromium"], { encoding: "utf8" }).trim(),
});
try {
  const command = [join(ROOT, "dist/cli/main.js"), "run", "job.json", "--out", out, "--quiet"];
  execFileSync(process.execPath, [...command, "--shapes", "neighborhoods.geojson", "--shape-id", "ID"], {
    cwd: join(ROOT, "examples/neighborhoods"),
  });

  // A low window gives a low map, which leaves room for the commands on the README's first screen.
  const page = await browser.newPage({ viewport: { width: 1310, height: 620 } });
  await page.goto(pathToFileURL(join(out, "report.html")).href);
  await page.locator("#measure").selectOption({ label: "Change in percent" });
  await page.locator("#when").selectOption({ label: "2000 to 2020" });
  await page.locator("#search").fill("Bellwood");
  await page.locator("#search").press("Enter");
  await page.locator("#search").fill("");
  await page.locator("#chart svg").waitFor();
  await page.locator("#zoom-reset").dispatchEvent("click");
  // The chart would cover the east of the city, so the map is moved to the left.
  for (let step = 0; step < 4; step++) await page.locator("#map").press("ArrowRight");
  await page.locator("#map").blur();
  await page.waitForTimeout(1000);
  await page.locator("html").evaluate((element) => element.scrollTo(0, 0));

  const parts = ["#explorer header", "#map", "#card"];
  const boxes = (await Promise.all(parts.map((part) => page.locator(part).boundingBox()))).flatMap((box) => box ?? []);
  const x = Math.min(...boxes.map((box) => box.x)) - MARGIN;
  const y = Math.min(...boxes.map((box) => box.y)) - MARGIN / 2;
  const width = Math.max(...boxes.map((box) => box.x + box.width)) + MARGIN - x;
  const height = Math.max(...boxes.map((box) => box.y + box.height)) + MARGIN / 2 - y;
  await page.screenshot({ path: join(ROOT, "docs/report.png"), fullPage: true, clip: { x, y, width, height } });
} finally {
  await browser.close();
  rmSync(out, { recursive: true });
}
