/** Far above real use. They keep every frame under a broker's message size, and a broken file out of memory. */
export const MOST_ID_BYTES = 500;
export const MOST_ROW_BYTES = 4 << 20;
export const MOST_VARIABLES = 10_000;
export const MOST_LEVELS = 100;
export const MOST_SHARDS = 4096;
export const MOST_THREADS = 256;
