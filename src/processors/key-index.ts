export const ABSENT = -1;

/** One binary search costs about as much as hashing this many keys. */
const KEYS_PER_SEARCH = 4;
const FLOAT = new Float64Array(1);
const HALVES = new Int32Array(FLOAT.buffer);

/**
 * Numbers distinct keys 0, 1, 2… as they are first seen. A `Map` would box every key. Files are mostly sorted, so
 * keys are hashed only once one comes out of order, or many have had to be searched for.
 */
export class KeyIndex {
  keys: Float64Array = new Float64Array(64);
  size = 0;
  private last = 0;
  private isHashed = false;
  private searches = 0;
  /** Open addressing: a key's number plus 1, or 0 where empty. */
  private slots = new Int32Array(128);

  clear(): void {
    this.size = this.last = this.searches = 0;
    this.isHashed = false;
  }

  /** Quickest for a key close to the one found last: neighbouring ids often differ as much as their numbers do. */
  find(key: number): number {
    const { keys, last, size } = this;
    const guess = (last + (key - keys[last])) | 0;
    let index = last + 1;
    if (guess >= 0 && guess < size && keys[guess] === key) index = guess;
    else if (index >= size || keys[index] !== key) index = this.search(key);
    if (index !== ABSENT) this.last = index;
    return index;
  }

  add(key: number): number {
    const { keys, size } = this;
    if (this.isHashed || (size > 0 && key <= keys[size - 1])) {
      if (!this.isHashed) this.hashAll();
      const slot = this.probe(key);
      if (this.slots[slot] !== 0) return this.slots[slot] - 1;
      this.slots[slot] = size + 1;
    }
    keys[size] = key;
    if (++this.size === keys.length) this.grow();
    return size;
  }

  private search(key: number): number {
    if (!this.isHashed && KEYS_PER_SEARCH * ++this.searches > this.size) this.hashAll();
    if (this.isHashed) return this.slots[this.probe(key)] - 1;
    const { keys } = this;
    let low = 0;
    for (let length = this.size; length > 1; length -= length >> 1) {
      if (keys[low + (length >> 1)] <= key) low += length >> 1;
    }
    return keys[low] === key ? low : ABSENT;
  }

  private probe(key: number): number {
    const { slots, keys } = this;
    const mask = slots.length - 1;
    let slot = hashOf(key) & mask;
    while (slots[slot] !== 0 && keys[slots[slot] - 1] !== key) slot = (slot + 1) & mask;
    return slot;
  }

  private hashAll(): void {
    if (this.slots.length < 2 * this.keys.length) this.slots = new Int32Array(2 * this.keys.length);
    else this.slots.fill(0);
    for (let index = 0; index < this.size; index++) this.slots[this.probe(this.keys[index])] = index + 1;
    this.isHashed = true;
  }

  private grow(): void {
    const keys = new Float64Array(2 * this.keys.length);
    keys.set(this.keys);
    this.keys = keys;
    if (this.isHashed) this.hashAll();
  }
}

function hashOf(key: number): number {
  FLOAT[0] = key;
  const mixed = Math.imul(HALVES[0], 0x9e3779b1) ^ Math.imul(HALVES[1], 0x85ebca77);
  const hash = Math.imul(mixed ^ (mixed >>> 15), 0x2c1b3c6d);
  return hash ^ (hash >>> 13);
}
