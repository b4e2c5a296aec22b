import { BlockwalkError } from "../../errors.js";
import type { EventInput } from "../../events/input.js";
import { addFacts, type EventFacts, noFacts } from "../../events/ledger.js";
import { readChunks } from "../../producers/table.js";
import type { Consumer, Dispatcher } from "./dispatcher.js";

/** Reads every file of events into frames of partial cells. */
export async function produceEvents(
  dispatcher: Dispatcher,
  input: EventInput,
  consume: Consumer<EventFacts>,
  onRead: (bytes: number) => void,
): Promise<EventFacts> {
  const total = noFacts();
  for (const { file, member, recipe, dataStart, firstLine } of input.tables) {
    let nextLine = firstLine;
    const chunks = readChunks(
      { member, format: recipe.format, dataStart, file, input },
      { allocate: dispatcher.allocateChunk, onRead },
    );
    const take: Consumer<EventFacts> = (outcome, sequence) => {
      addFacts(total, outcome.facts, file, nextLine);
      nextLine += outcome.facts.lines;
      return consume(outcome, sequence);
    };
    await dispatcher.read({ events: recipe }, chunks, "source", take).catch((error: unknown) => {
      if (!(error instanceof BlockwalkError) || error.file !== undefined || error.line === undefined) throw error;
      throw new BlockwalkError(error.code, error.reason, { file, line: nextLine + error.line });
    });
  }
  if (total.counted > 0) return total;
  const [{ file, line } = { file: input.tables[0].file, line: undefined }] = total.malformed;
  const reason =
    total.rows === 0 ? "the file has no rows of data" : "every row has too few or too many fields, or no time";
  throw new BlockwalkError("UNREADABLE_FILE", reason, { file, line });
}
