import { digitValue, hashNumber, type Texts } from "./key.js";

const SMALLEST_BLOCK = 1e12;

/**
 * The shard of an id. Its last characters are left out, so that neighbours share a shard and a shard touches few
 * units. Leading zeros are left out too, so that an id that lost one still meets the other side of its join.
 */
export function shardOf(key: number, texts: Texts, shards: number): number {
  if (key < 0) return hashNumber(hashStem(texts.textOf(key))) % shards;
  const value = digitValue(key);
  return hashNumber(Math.floor(value / (value >= SMALLEST_BLOCK ? 1e4 : 100))) % shards;
}

function hashStem(text: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length - 1; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return hash >>> 0;
}
