import Flatbush from "flatbush";
import { type Box, boxOf, type Ring, type Shape } from "./shapes.js";

const EDGES_A_BAND = 4;
const MOST_BANDS = 512;

/** Shapes in shared memory, which crosses to a thread without a copy. */
export interface PackedShapes {
  points: Float64Array;
  /** JSON: for each shape its id, and then the length of each ring. */
  outline: Uint8Array;
}

export function packShapes(shapes: Shape[]): PackedShapes {
  const rings = shapes.flatMap((shape) => shape.rings);
  const points = new Float64Array(new SharedArrayBuffer(8 * rings.reduce((sum, { length }) => sum + length, 0)));
  let at = 0;
  for (const ring of rings) {
    points.set(ring, at);
    at += ring.length;
  }
  const json = Buffer.from(JSON.stringify(shapes.map(({ id, rings }) => [id, ...rings.map(({ length }) => length)])));
  const outline = new Uint8Array(new SharedArrayBuffer(json.length));
  outline.set(json);
  return { points, outline };
}

export function unpackShapes({ points, outline }: PackedShapes): Shape[] {
  let at = 0;
  const next = (length: number): Ring => {
    at += length;
    return points.subarray(at - length, at);
  };
  const listed = JSON.parse(Buffer.from(outline).toString()) as [string, ...number[]][];
  return listed.map(([id, ...lengths]) => ({ id, rings: lengths.map(next) }));
}

export function indexOf(boxes: Box[]): Flatbush {
  const index = new Flatbush(boxes.length);
  for (const box of boxes) index.add(...box);
  index.finish();
  return index;
}

/** Finds the first shape that holds a point. A point on an edge is inside. */
export class Locator {
  private readonly boxes: Box[];
  private readonly index: Flatbush;
  private readonly side: number;
  /** A search of the index for each point would take most of the time, so it is done once for each cell of a grid. */
  private readonly cells: (Bands[] | undefined)[];
  private readonly bands: (Bands | undefined)[];

  constructor(readonly shapes: Shape[]) {
    this.boxes = shapes.map(({ rings }) => boxOf(rings));
    this.index = indexOf(this.boxes);
    this.side = Math.min(1024, Math.ceil(8 * Math.sqrt(shapes.length)));
    this.cells = new Array((this.side + 1) ** 2).fill(undefined);
    this.bands = shapes.map(() => undefined);
  }

  /** Gives the shape's number, or -1. */
  find(x: number, y: number): number {
    const { minX, minY, maxX, maxY } = this.index;
    if (!(x >= minX && x <= maxX && y >= minY && y <= maxY)) return -1;
    const column = (((x - minX) / (maxX - minX)) * this.side) | 0;
    const row = (((y - minY) / (maxY - minY)) * this.side) | 0;
    const cell = row * (this.side + 1) + column;
    this.cells[cell] ??= this.candidates(column, row);
    for (const bands of this.cells[cell]) if (bands.holds(x, y)) return bands.shape;
    return -1;
  }

  private candidates(column: number, row: number): Bands[] {
    const { minX, minY, maxX, maxY } = this.index;
    const x = (at: number): number => minX + ((maxX - minX) * at) / this.side;
    const y = (at: number): number => minY + ((maxY - minY) * at) / this.side;
    // A little wider than the cell, against rounding.
    const found = this.index.search(x(column - 0.01), y(row - 0.01), x(column + 1.01), y(row + 1.01));
    return found
      .sort((left, right) => left - right)
      .map((shape) => {
        this.bands[shape] ??= new Bands(shape, this.shapes[shape].rings, this.boxes[shape]);
        return this.bands[shape];
      });
  }
}

/** A shape's edges by height, so that a point meets only a few. */
class Bands {
  /** Each edge is x, y, x, y from its lower end, so that neighbours work out the same side for a point near it. */
  private readonly edges: Float64Array;
  private readonly starts: Int32Array;
  private readonly scale: number;

  constructor(
    readonly shape: number,
    rings: Ring[],
    private readonly box: Box,
  ) {
    const count = Math.min(
      MOST_BANDS,
      Math.ceil(rings.reduce((sum, { length }) => sum + length / 2, 0) / EDGES_A_BAND),
    );
    this.scale = count / (box[3] - box[1] || 1);
    const lists = Array.from({ length: count + 1 }, (): number[] => []);
    for (const ring of rings) {
      for (let at = 2; at < ring.length; at += 2) {
        const [low, high] = ring[at - 1] <= ring[at + 1] ? [at - 2, at] : [at, at - 2];
        for (let band = this.bandOf(ring[low + 1]); band <= this.bandOf(ring[high + 1]); band++)
          lists[band].push(ring[low], ring[low + 1], ring[high], ring[high + 1]);
      }
    }
    this.edges = Float64Array.from(lists.flat());
    this.starts = new Int32Array(count + 2);
    for (const [band, { length }] of lists.entries()) this.starts[band + 1] = this.starts[band] + length;
  }

  holds(x: number, y: number): boolean {
    const { box, edges, starts } = this;
    if (x < box[0] || x > box[2] || y < box[1] || y > box[3]) return false;
    const band = this.bandOf(y);
    let isInside = false;
    for (let at = starts[band]; at < starts[band + 1]; at += 4) {
      const lowY = edges[at + 1];
      const highY = edges[at + 3];
      if (y < lowY || y > highY) continue;
      const lowX = edges[at];
      const highX = edges[at + 2];
      const side = (highX - lowX) * (y - lowY) - (highY - lowY) * (x - lowX);
      if (side === 0 && (x - lowX) * (x - highX) <= 0) return true;
      if (side > 0 && y < highY) isInside = !isInside;
    }
    return isInside;
  }

  private bandOf(y: number): number {
    return ((y - this.box[1]) * this.scale) | 0;
  }
}
