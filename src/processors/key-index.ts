export const ABSENT = -1;

const FLOAT = new Float64Array(1);
const HALVES = new Int32Array(FLOAT.buffer);

/** Numbers distinct keys 0, 1, 2… as they are first seen. A `Map` would box every key. */
export class KeyIndex {
  keys: Float64Array = new Float64Array(64);
  size = 0;
  /** Open addressing: a key's number plus 1, or 0 where empty. */
  private slots = new Int32Array(128);

  clear(): void {
    this.size = 0;
    this.slots.fill(0);
  }

  find(key: number): number {
    return this.slots[this.probe(key)] - 1;
  }

  add(key: number): number {
    const slot = this.probe(key);
    if (this.slots[slot] !== 0) return this.slots[slot] - 1;
    this.keys[this.size] = key;
    this.slots[slot] = ++this.size;
    if (this.size === this.keys.length) this.grow();
    return this.size - 1;
  }

  private probe(key: number): number {
    const { slots, keys } = this;
    const mask = slots.length - 1;
    let slot = hashOf(key) & mask;
    while (slots[slot] !== 0 && keys[slots[slot] - 1] !== key) slot = (slot + 1) & mask;
    return slot;
  }

  private grow(): void {
    const keys = new Float64Array(2 * this.keys.length);
    keys.set(this.keys);
    this.keys = keys;
    this.slots = new Int32Array(2 * keys.length);
    for (let index = 0; index < this.size; index++) this.slots[this.probe(keys[index])] = index + 1;
  }
}

function hashOf(key: number): number {
  FLOAT[0] = key;
  const mixed = Math.imul(HALVES[0], 0x9e3779b1) ^ Math.imul(HALVES[1], 0x85ebca77);
  const hash = Math.imul(mixed ^ (mixed >>> 15), 0x2c1b3c6d);
  return hash ^ (hash >>> 13);
}
