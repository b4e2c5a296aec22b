import { type Command, Option } from "commander";
import type { InterpolateOptions } from "../options.js";
import { brokerFlags, decimalsFlag, formatFlag, numberFlag, threadsFlag, topicFlags } from "./flags.js";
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
    for (const option of [...options, ...machineFlags()]) command.addOption(option);
  };
  add(
    "run",
    "put a job's releases on its target geography",
    ...seriesFlags(),
    ...brokerFlags(false),
    numberFlag("--workers <n>", "with --brokers, worker processes to start (default: 1)"),
    ...topicFlags(),
  );
  add("harmonize", "step 1 alone: sum raw columns into variables, block by block", formatFlag());
  add("rollup", "step 2 alone: roll each crosswalk up to the target levels");
  add(
    "interpolate",
    "step 3 alone: apply rolled-up crosswalks to harmonized data",
    new Option("--harmonized <dir>", "the folder that harmonize wrote (default: --out)"),
    new Option("--crosswalks <dir>", "the folder that rollup wrote (default: --out)"),
    ...seriesFlags(),
  );
}

function seriesFlags(): Option[] {
  return [formatFlag(), decimalsFlag(), new Option("--strict", "fail if any data is lost, instead of warning")];
}

function machineFlags(): Option[] {
  return [
    threadsFlag(),
    numberFlag("--memory <mb>", "megabytes of rows to hold before spilling to disk (default: 600)"),
    new Option("--temp-dir <dir>", "where to spill (default: the system's temporary folder)"),
    new Option("-q, --quiet", "print only warnings and errors"),
  ];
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
