/** A random job with all that real files do, as files for the product and as plain rows for the reference. */
import { range, seeded } from "./random.js";

const gisjoin = (id) => `G${id.slice(0, 2)}0${id.slice(2, 5)}0${id.slice(5)}`;
const shortTract = (id) => (id.slice(9, 11) === "00" ? id.slice(0, 9) + id.slice(11) : id);
const SPELLINGS = {
  modern: [(id) => id, gisjoin, (id) => `1000000US${id}`, (id) => `F${id}`],
  1990: [(id) => id, (id) => gisjoin(shortTract(id)), shortTract],
  opaque: [(id) => id],
};

function blockIds(random, kind, count) {
  const make = () => {
    if (kind === "opaque") return random.pick(["zone ", "Ü-", "x"]) + random.int(0, 4 * count);
    const tract = `${random.pick(["01", "09", "56"])}00${random.int(1, 3)}000${random.int(1, 3)}${random.pick(["00", "02"])}`;
    return kind === "modern"
      ? `${tract}${random.int(1, 3)}0${random.int(10, 99)}`
      : `${tract}${random.int(101, 140)}${random.pick(["", "", "A", "B"])}`;
  };
  return [...new Set(range(count).map(make))];
}

function shares(random, count) {
  const sizes = range(count).map(() => (random.chance(0.15) ? 0 : random.next()));
  const whole = sizes.reduce((sum, size) => sum + size) / random.pick([1, 1, 1, 1, 1, 1, 0.7, 1.015]) || 1;
  const decimals = random.pick([3, 10, 20]);
  return sizes.map((size) => Number((size / whole).toFixed(decimals)));
}

function crosswalkRows(random, sources, targets) {
  const rows = sources
    .filter((_, index) => index === 0 || random.chance(0.93))
    .flatMap((from) => {
      const count = random.chance(0.01) ? 30 : random.pick([1, 1, 1, 2, 2, 3, 6]);
      const [weights, areas] =
        count === 30
          ? [range(30).map(() => 1 / 30), shares(random, 30)]
          : [shares(random, count), shares(random, count)];
      const near = random.int(0, targets.length - 1);
      return range(count).map((index) => ({
        from,
        to: random.chance(0.03) ? "" : targets[(near + random.int(0, 4)) % targets.length],
        weight: weights[index],
        area: areas[index],
      }));
    });
  return [...rows, { from: "", to: random.pick(targets), weight: 0, area: 0 }];
}

export function makeWorld(seed, size = 120) {
  const random = seeded(seed);
  const targetKind = random.pick(["modern", "modern", "opaque"]);
  const targets = blockIds(random, targetKind, size).sort();
  const header = new Map(
    targets.map((id, index) => [
      id,
      { place: random.chance(0.3) ? "" : `0${10 + (index >> 3)}`, zone: random.pick(["North", "South", "Île"]) },
    ]),
  );
  const cuts = targetKind === "modern" ? ["state", "county", "tract", "block_group"] : [];
  const levels = random.shuffle([...cuts, "target", "place", "zone"]).slice(0, random.int(1, 4));

  const tables = {};
  const spell = (kind) => {
    const spelling = random.pick(SPELLINGS[kind]);
    return (id) => id && spelling(id);
  };
  const headerId = spell(targetKind);
  tables["header.csv"] = [
    "block,place,zone",
    ...[...header].map(([id, { place, zone }]) => `${headerId(id)},${place || random.pick(["", "999"])},${zone}`),
  ];

  const releases = random
    .shuffle([1990, 2000, 2010])
    .slice(0, random.int(1, 3))
    .map((year) => {
      const kind =
        year === 2010
          ? targetKind
          : random.pick([year === 1990 ? "1990" : "modern", year === 1990 ? "1990" : "modern", "opaque"]);
      const sources = year === 2010 ? targets : blockIds(random, kind, size);
      const isFractional = random.chance(0.2);
      const cell = () =>
        random.chance(0.01)
          ? undefined
          : random.pick([0, random.int(0, 40), random.int(0, 99_000)]) / (isFractional ? 8 : 1);
      const rows = sources
        .filter((_, index) => index === 0 || random.chance(0.9))
        .map((id) => ({ id, cells: range(3).map(cell) }));
      const [sourceId, fromId, toId] = [spell(kind), spell(kind), spell(targetKind)];
      tables[`source${year}.csv`] = ["id,a,b,c", ...rows.map(({ id, cells }) => [sourceId(id), ...cells].join(","))];
      const crosswalk = year === 2010 ? undefined : crosswalkRows(random, sources, targets);
      if (crosswalk) {
        tables[`crosswalk${year}.csv`] = [
          "s,t,w,p",
          ...crosswalk.map(({ from, to, weight, area }) => [fromId(from), toId(to), weight, area].join(",")),
        ];
      }
      const [skipMissing, absentIsZero, rescale] = [random.chance(0.3), random.chance(0.4), random.chance(0.15)];
      const sum = (cells) =>
        !skipMissing && cells.includes(undefined) ? undefined : cells.reduce((all, value) => all + (value ?? 0), 0);
      const variables = {
        ONE: new Map(rows.map(({ id, cells }) => [id, sum(cells.slice(0, 1))])),
        REST: new Map(rows.map(({ id, cells }) => [id, sum(cells.slice(1))])),
      };
      return {
        year,
        crosswalk,
        variables,
        skipMissing,
        absentIsZero,
        rescale,
        hasArea: !crosswalk || random.chance(0.85),
      };
    });

  const job = {
    shards: random.pick([1, 5, 16, 64]),
    target: {
      year: 2010,
      header: { file: "header.csv", id: "block" },
      levels: Object.fromEntries(
        levels.map((level) => [level, ["place", "zone"].includes(level) ? { columns: [level], none: ["999"] } : level]),
      ),
    },
    releases: releases.map(({ year, crosswalk, skipMissing, absentIsZero, rescale, hasArea }) => ({
      year,
      source: {
        file: `source${year}.csv`,
        id: "id",
        missing: skipMissing ? "skip" : "empty",
        absent: absentIsZero ? "zero" : "empty",
      },
      crosswalk: crosswalk && {
        file: `crosswalk${year}.csv`,
        from: "s",
        to: "t",
        weight: "w",
        area: hasArea ? "p" : undefined,
        rescale,
      },
      variables: { ONE: ["a"], REST: ["b", "c"] },
    })),
  };

  const files = (order = (rows) => rows) => ({
    "job.json": job,
    ...Object.fromEntries(
      Object.entries(tables).map(([name, [head, ...rows]]) => [name, `${[head, ...order(rows)].join("\n")}\n`]),
    ),
  });
  return { job, files, header, levels, releases, random };
}
