import { setFlagsFromString } from "node:v8";

/**
 * For a process of our own that passes frames through Kafka and then ends. V8 counts their buffers against a small
 * heap, and would collect all of it ten times a second. This has it wait as long as it does for a large heap.
 */
export function collectLessOften(): void {
  setFlagsFromString("--heap-growing-percent=300");
}
