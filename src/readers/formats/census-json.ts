/** A reply of the Census API: an array of rows, each an array of values, the first with the names. */
import { StringDecoder } from "node:string_decoder";
import type { Token } from "stream-json/parser.js";
import { BlockwalkError } from "../../common/errors.js";
import { MOST_ROW_BYTES } from "../../common/limits.js";
import { openText } from "../bytes/decode.js";
import type { Member } from "../bytes/file.js";
import { drain } from "../bytes/reader.js";
import { convertedMember, csvLine } from "./converted.js";

const WRONG_SHAPE =
  "JSON must be as the Census API gives it: an array of rows, each an array of plain values, and no deeper";
const AFTER_ROW = /(?<=\])/;

export function isJson(start: string): boolean {
  return /^\s*(\[\s*[[{\]]|\{\s*")/.test(start);
}

export function jsonMember(member: Member, encoding?: string): Member {
  return convertedMember(member, async function* (onRead) {
    const [{ jsonParser }, { getManyValues, isMany, none }] = await Promise.all([
      import("stream-json/core/parser.js"),
      import("stream-chain/core"),
    ]);
    const { reader } = await openText(member, encoding, onRead);
    // Values come in pieces, so that a huge one is refused before it is held.
    const parse = jsonParser({ packValues: false });
    const [decoder, table] = [new StringDecoder(), new RowBuilder()];
    const take = (text: string | symbol): void => {
      // Its types leave out the symbol that ends the text.
      const tokens = parse(text as string);
      if (isMany(tokens)) for (const token of getManyValues(tokens)) table.take(token);
    };
    try {
      for await (const piece of drain(reader)) {
        // A row at a time, since the parser gives nothing of a text that has an error.
        for (const text of decoder.write(piece).split(AFTER_ROW)) take(text);
        yield table.flush();
      }
      take(decoder.end());
      take(none);
    } catch (error) {
      if (error instanceof BlockwalkError) throw error;
      if (String(error).includes("maxDepth")) table.refuse(WRONG_SHAPE);
      throw new Error(
        `the JSON is damaged or incomplete at row ${table.row} (${error instanceof Error ? error.message : error})`,
        { cause: error },
      );
    }
    yield table.flush();
  });
}

class RowBuilder {
  text = "";
  row = 1;
  private depth = 0;
  private cells: string[] = [];
  private length = 0;

  take(token: Token): void {
    const { name } = token;
    if (name === "startArray" && this.depth < 2) this.depth++;
    else if (name === "endArray") this.close();
    else if (this.depth < 2 || name === "startArray" || name === "startObject") {
      this.refuse(WRONG_SHAPE);
    } else if (name === "startString" || name === "startNumber" || name === "nullValue") this.cells.push("");
    else if (name === "trueValue" || name === "falseValue") this.cells.push(String(name === "trueValue"));
    else if (name === "stringChunk" || name === "numberChunk") {
      this.cells[this.cells.length - 1] += token.value;
      this.length += token.value.length;
    }
    if (this.length + this.cells.length > MOST_ROW_BYTES)
      this.refuse(`the row is longer than ${MOST_ROW_BYTES >> 20} MB`);
  }

  flush(): string {
    const { text } = this;
    this.text = "";
    return text;
  }

  private close(): void {
    if (--this.depth === 0) return;
    this.text += csvLine(this.cells);
    this.cells = [];
    this.length = 0;
    this.row++;
  }

  refuse(reason: string): never {
    throw new BlockwalkError("MALFORMED_ROW", `row ${this.row}: ${reason}`);
  }
}
