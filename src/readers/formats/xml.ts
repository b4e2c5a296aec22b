import { openText } from "../bytes/decode.js";
import type { Member, OnRead } from "../bytes/file.js";
import { drain } from "../bytes/reader.js";

export type Attributes = Record<string, string>;

export interface Handlers {
  open?(tag: string, attributes: Attributes): void;
  text?(text: string): void;
  close?(tag: string): void;
}

/** Yields after each piece of the XML. */
export async function* parseXml(member: Member | undefined, handlers: Handlers, onRead?: OnRead): AsyncGenerator<void> {
  if (!member) return;
  const { SaxesParser } = await import("saxes");
  const parser = new SaxesParser();
  const local = (name: string): string => name.slice(name.indexOf(":") + 1);
  parser.on("opentag", ({ name, attributes }) => handlers.open?.(local(name), attributes as Attributes));
  parser.on("closetag", ({ name }) => handlers.close?.(local(name)));
  parser.on("text", (text) => handlers.text?.(text));
  parser.on("cdata", (text) => handlers.text?.(text));
  parser.on("error", (cause) => {
    throw new Error(`its XML is damaged (${cause.message})`, { cause });
  });
  const decoder = new TextDecoder();
  for await (const piece of drain((await openText(member, undefined, onRead)).reader)) {
    parser.write(decoder.decode(piece, { stream: true }));
    yield;
  }
  parser.close();
}
