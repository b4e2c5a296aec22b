#!/usr/bin/env node
/** The command line. It loads the work itself only when a command runs, so that help and usage errors are quick. */

import { Command, CommanderError } from "commander";
import { BlockwalkError } from "../common/errors.js";
import { VERSION } from "../common/version.js";
import { addInspectCommands } from "./inspect.js";
import { addKafkaCommands } from "./kafka.js";
import { addMicrodataCommands } from "./microdata.js";
import { addPlaceCommands } from "./places.js";
import { addPolygonCommands } from "./polygons.js";
import { needsRestart, restart } from "./restart.js";
import { addSeriesCommand } from "./series.js";
import { addStandardizeCommands } from "./standardize.js";

const FAILED = 1;
const WRONG_USAGE = 2;

const program = new Command("blockwalk")
  .description("Puts census data, events and polygons on one geography, and tabulates microdata.")
  .version(VERSION)
  .showHelpAfterError("(add --help for usage)")
  .exitOverride();
addSeriesCommand(program);
addStandardizeCommands(program);
addInspectCommands(program);
addKafkaCommands(program);
addMicrodataCommands(program);
addPlaceCommands(program);
addPolygonCommands(program);
// A reader such as `head` may close the pipe early.
process.stdout.on("error", () => process.exit());

// The bundle is a plain script, which cannot await here. Work that is left waiting for nothing must still fail.
process.once("beforeExit", () => process.exit(FAILED));
void main();

async function main(): Promise<void> {
  try {
    if (needsRestart()) process.exitCode = await restart();
    else await program.parseAsync();
  } catch (error) {
    process.exitCode = reportFailure(error);
  }
  // kafkajs goes on retrying a lost broker after it has been closed, which would hold the process.
  process.stdout.write("", () => process.stderr.write("", () => process.exit()));
}

function reportFailure(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : WRONG_USAGE;
  if (error instanceof BlockwalkError && error.code !== "INTERNAL") {
    console.error(`error: ${error.message}`);
    return error.code === "BAD_OPTION" ? WRONG_USAGE : FAILED;
  }
  if (error instanceof Error && error.name === "AbortError") console.error(error.message);
  else console.error("error: a fault in Blockwalk stopped the run. Please report it with this trace:\n", error);
  return FAILED;
}
