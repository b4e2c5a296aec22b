import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { describe } from "vitest";
import { ROOT } from "./workspace.js";

const FOLDER = resolve(process.env.BLOCKWALK_TEST_DATA ?? join(ROOT, "../shared/data"));
const isSkipped = !existsSync(FOLDER) && !process.env.CI;
if (isSkipped) console.warn(`Skipping the tests on real files: there is no ${FOLDER}. Set BLOCKWALK_TEST_DATA.`);

/** The real files may not be redistributed. Without them these tests are skipped, except in CI, where they fail. */
export const describeWithData = describe.skipIf(isSkipped);
export const data = (path) => join(FOLDER, path);

const PLACE = { columns: ["STATEA", "PLACEA"], none: ["99999"] };
const CUTS = { state: "state", county: "county", tract: "tract", block_group: "block_group" };

function release1990(state, crosswalk) {
  return {
    year: 1990,
    source: { file: data(`${state}/1990_block.csv.zip`), id: "GISJOIN", absent: "zero" },
    crosswalk: {
      file: data(`${state}/${crosswalk}`),
      from: "GJOIN1990",
      to: "GJOIN2010",
      weight: "WEIGHT",
      area: "PAREA_VIA_BLK00",
    },
    variables: { POP: ["ET1001"] },
  };
}

export const WYOMING = {
  target: { year: 2010, levels: CUTS },
  releases: [release1990("wyoming", "nhgis_blk1990_blk2010_gj.csv.zip")],
};

export const DELAWARE = {
  target: { year: 2010, levels: CUTS },
  releases: [
    release1990("delaware", "nhgis_blk1990_blk2010_gj.zip"),
    {
      year: 2000,
      source: { file: data("delaware/2000_block.csv.zip"), id: "gisjoin" },
      crosswalk: { file: data("delaware/nhgis_blk2000_blk2010_gj.zip") },
      variables: { POP: ["FXS001"] },
    },
  ],
};

export const CONNECTICUT = {
  target: {
    year: 2010,
    header: { file: data("connecticut/nhgis0024_csv.zip"), id: "GISJOIN" },
    levels: { ...CUTS, place: PLACE },
  },
  releases: [release1990("connecticut", "nhgis_blk1990_blk2010_gj.csv.zip")],
};
