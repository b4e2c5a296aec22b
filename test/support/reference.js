/**
 * The arithmetic, written as plainly as it can be, over rows in memory with ids already in their written form.
 * It shares no code with the product.
 */

const CUTS = { state: 2, county: 5, tract: 11, block_group: 12 };

function unitOf(block, level, header) {
  if (block === "") return "";
  if (level === "target") return block;
  return level in CUTS ? block.slice(0, CUTS[level]) : header.get(block)[level];
}

/** Gives each unit's figures and the ledger, for one variable of one release at one level. */
export function interpolate({ values, crosswalk, header, level, skipMissing, absentIsZero, rescale }) {
  const units = new Map();
  const open = (id) => units.get(id) ?? units.set(id, { estimate: 0, lower: 0, upper: 0, isMissing: false }).get(id);
  const ledger = { input: 0, allocated: 0, notInCrosswalk: 0, weightShortOfOne: 0, inNoUnit: 0, weightOverOne: 0 };
  const links = crosswalk ?? [...values.keys()].map((id) => ({ from: id, to: id, weight: 1, area: 1 }));

  for (const { from, to } of absentIsZero ? links : []) {
    if (from !== "" && unitOf(to, level, header) !== "") open(unitOf(to, level, header));
  }
  for (const [block, written] of values) {
    const value = written ?? 0;
    const rows = links.filter((row) => row.from === block);
    ledger.input += value;
    if (rows.length === 0) {
      ledger.notInCrosswalk += value;
      continue;
    }
    const sum = (list, key) => list.reduce((result, row) => result + row[key], 0);
    const scale = rescale && sum(rows, "weight") > 0 ? sum(rows, "weight") : 1;
    const gap = 1 - sum(rows, "weight") / scale;
    ledger[gap > 0 ? "weightShortOfOne" : "weightOverOne"] += value * gap;

    for (const id of new Set(rows.map((row) => unitOf(row.to, level, header)))) {
      const here = rows.filter((row) => unitOf(row.to, level, header) === id);
      const [w, a] = [sum(here, "weight") / scale, sum(here, "area")];
      ledger[id === "" ? "inNoUnit" : "allocated"] += value * w;
      if (id === "" || !(w > 0 || a > 0)) continue;
      const leadsElsewhere = rows.some((row) => !here.includes(row) && (row.weight > 0 || row.area > 0));
      const unit = open(id);
      unit.estimate += value * w;
      unit.upper += value;
      if (a >= 1 - 1e-6 && !leadsElsewhere) unit.lower += value;
      if (written === undefined && !skipMissing) unit.isMissing = true;
    }
  }
  return { units, ledger };
}
