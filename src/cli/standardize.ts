import { type Command, InvalidArgumentError, Option } from "commander";
import type { InterpolateOptions } from "../options.js";
import { ProgressBar } from "./progress-bar.js";
import { abortOnSignals } from "./signals.js";
import { summarize } from "./summary.js";

type Operation = "run" | "harmonize" | "rollup" | "interpolate";
type Flags = InterpolateOptions & { quiet?: boolean };

export function addStandardizeCommands(program: Command): void {
  const add = (operation: Operation, description: string, ...options: Option[]): void => {
    const command = program
      .command(operation)
      .description(description)
      .argument("<job>", "the job file (JSON)")
      .requiredOption("-o, --out <dir>", "the folder for the results")
      .action((job: string, flags: Flags) => perform(operation, job, flags));
    for (const option of [...options, ...machineOptions()]) command.addOption(option);
  };
  add("run", "put a job's releases on its target geography", ...seriesOptions());
  add("harmonize", "step 1 alone: sum raw columns into variables, block by block", formatOption());
  add("rollup", "step 2 alone: roll each crosswalk up to the target levels");
  add(
    "interpolate",
    "step 3 alone: apply rolled-up crosswalks to harmonized data",
    new Option("--harmonized <dir>", "the folder that harmonize wrote (default: --out)"),
    new Option("--crosswalks <dir>", "the folder that rollup wrote (default: --out)"),
    ...seriesOptions(),
  );
}

function formatOption(): Option {
  return new Option("--format <format>", "the format of the tables; csv by default").choices(["csv", "fixed"]);
}

function seriesOptions(): Option[] {
  return [
    formatOption(),
    new Option("--decimals <n>", "decimals of the estimates (default: 2)").argParser(parseNumber),
    new Option("--strict", "fail if any data is lost, instead of warning"),
  ];
}

function machineOptions(): Option[] {
  return [
    new Option("--threads <n>", "worker threads (default: one for each core)").argParser(parseNumber),
    new Option("--memory <mb>", "megabytes of rows to hold before spilling to disk (default: 600)").argParser(
      parseNumber,
    ),
    new Option("--temp-dir <dir>", "where to spill (default: the system's temporary folder)"),
    new Option("-q, --quiet", "print only warnings and errors"),
  ];
}

function parseNumber(text: string): number {
  if (!/^\d+(\.\d+)?$/.test(text)) throw new InvalidArgumentError("It must be a number.");
  return Number(text);
}

async function perform(operation: Operation, job: string, { quiet, ...options }: Flags): Promise<void> {
  const signal = abortOnSignals("Interrupted. Nothing was written.");
  const operations = await import("../operations.js");
  const bar = process.stderr.isTTY && !quiet ? new ProgressBar(process.stderr) : undefined;
  const result = await operations[operation](job, {
    ...options,
    signal,
    onProgress: (progress) => bar?.show(progress),
  }).finally(() => bar?.clear());
  for (const warning of result.report.warnings) console.error(`warning: ${warning}`);
  if (!quiet) console.error(summarize(result, options.out));
}
