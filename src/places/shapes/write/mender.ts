/** Makes valid polygons of a unit's parts. The clipper works in whole numbers, so the given points are put back after it. */
import { createRequire } from "node:module";
import type { MainModule, Paths64 } from "clipper2-wasm/dist/clipper2z.js";
import { planeArea } from "../area.js";
import { type Box, boxOf, type Ring } from "../shapes.js";
import { nestRings, reversed } from "./nesting.js";
import { pointKey, untangle } from "./untangle.js";

const STEPS = 2 ** 40;

export class Mender {
  private readonly engine: InstanceType<MainModule["Clipper64"]>;

  private constructor(private readonly module: MainModule) {
    this.engine = new module.Clipper64();
    this.engine.SetPreserveCollinear(true);
  }

  static async open(): Promise<Mender> {
    return new Mender(await (createRequire(import.meta.url)("clipper2-wasm") as () => Promise<MainModule>)());
  }

  /** The ground of any of the parts, as far as it lies in the window. */
  polygonsOf(givenParts: Ring[][], window?: Box): Ring[][] {
    const parts = givenParts.map((rings) => rings.filter(({ length }) => length >= 8));
    const given = parts.flat();
    if (given.length === 0) return [];
    const box = boxOf(given);
    const frame = window && (box[0] < window[0] || box[2] > window[2]) ? frameOf(window, box) : undefined;
    const scale = 2 ** Math.floor(Math.log2(STEPS / (Math.max(box[2] - box[0], box[3] - box[1]) || 1)));
    const snap = (ring: Ring): Ring => ring.map((value, at) => Math.round((value - box[at & 1]) * scale));

    const mended = parts.flatMap((rings) => this.fill("EvenOdd", rings.map(snap)));
    const isAlone = given.length === 1 && mended.length === 1 && !frame;
    if (isAlone && mended[0].length === given[0].length && hasNoRepeats(given[0]))
      return [[planeArea(given[0]) > 0 ? given[0] : reversed(given[0])]];

    const united = parts.length > 1 || frame ? this.fill("NonZero", mended, frame && snap(frame)) : mended;
    const originals = new Map<string, Ring>();
    for (const ring of given) {
      const snapped = snap(ring);
      for (let at = 0; at < ring.length; at += 2) originals.set(pointKey(snapped, at), ring.subarray(at, at + 2));
    }
    const cuts = new Map(frame ? [0, 2].map((at) => [snap(frame)[at], frame[at]]) : []);
    const restore = (ring: Ring): Ring => {
      const restored = new Float64Array(ring.length);
      for (let at = 0; at < ring.length; at += 2) {
        const x = cuts.get(ring[at]) ?? ring[at] / scale + box[0];
        restored.set(originals.get(pointKey(ring, at)) ?? [x, ring[at + 1] / scale + box[1]], at);
      }
      return restored;
    };
    return nestRings(untangle(united)).map((rings) => rings.map(restore));
  }

  /** Outlines that do not cross, with the ground on their left. */
  private fill(rule: "EvenOdd" | "NonZero", rings: Ring[], within?: Ring): Ring[] {
    const { engine, module } = this;
    const [subject, clip, result] = [rings, within ? [within] : [], []].map((each) => this.pathsOf(each));
    engine.Clear();
    engine.AddSubject(subject);
    engine.AddClip(clip);
    const kind = within ? module.ClipType.Intersection : module.ClipType.Union;
    if (!engine.ExecutePath(kind, module.FillRule[rule], result)) throw new Error("the clipper failed");
    const outlines = Array.from({ length: result.size() }, (_, index) => {
      const path = result.get(index);
      const points = path.view();
      const count = points.length / 3;
      const ring = new Float64Array(2 * count + 2).map((_, at) => Number(points[3 * ((at >> 1) % count) + (at & 1)]));
      path.delete();
      return ring;
    });
    for (const paths of [subject, clip, result]) paths.delete();
    return outlines;
  }

  /** The clipper's points have a third coordinate, and its rings do not repeat their first. */
  private pathsOf(rings: Ring[]): Paths64 {
    const paths = new this.module.Paths64();
    const path = new this.module.Path64();
    for (const ring of rings) {
      const points = new BigInt64Array(3 * (ring.length / 2 - 1));
      for (let at = 0; at < ring.length - 2; at++) points[3 * (at >> 1) + (at & 1)] = BigInt(ring[at]);
      path.assign(points);
      paths.push_back(path);
    }
    path.delete();
    return paths;
  }
}

function frameOf([west, , east]: Box, [, south, , north]: Box): Ring {
  return Float64Array.of(west, south, east, south, east, north, west, north, west, south);
}

/** May say no of a ring that has none, which only costs time. */
function hasNoRepeats(ring: Ring): boolean {
  const seen = new Set<number>();
  for (let at = 2; at < ring.length; at += 2) seen.add(ring[at] * Math.PI + ring[at + 1]);
  return seen.size === ring.length / 2 - 1;
}
