import { type Command, Option } from "commander";
import type { HarmonizeOptions, InterpolateOptions } from "../api/standardize.js";
import { formatFlag, formulaGuardFlag, kafkaRunFlags, machineFlags, tableFlags } from "./flags.js";
import { withProgress } from "./progress-bar.js";
import { reportFlags } from "./report-flags.js";
import { printWarnings, summarize } from "./summary.js";

type StepName = "run" | "harmonize" | "rollup" | "interpolate";
type Flags = InterpolateOptions & HarmonizeOptions & { quiet?: boolean };

export function addStandardizeCommands(program: Command): void {
  const add = (operation: StepName, description: string, ...options: Option[]): void => {
    const command = program
      .command(operation)
      .description(description)
      .argument("<job>", "the job file (JSON)")
      .requiredOption("-o, --out <dir>", "the folder for the results")
      .action((job: string, flags: Flags) => perform(operation, job, flags));
    for (const option of [...options, ...machineFlags()]) command.addOption(option);
  };
  add("run", "put a job's releases on its target geography", ...seriesFlags(), ...kafkaRunFlags());
  add("harmonize", "step 1 alone: sum raw columns into variables, block by block", formatFlag(), formulaGuardFlag());
  add("rollup", "step 2 alone: roll each crosswalk up to the target levels", formulaGuardFlag());
  add(
    "interpolate",
    "step 3 alone: apply rolled-up crosswalks to harmonized data",
    new Option("--harmonized <dir>", "the folder that harmonize wrote (default: --out)"),
    new Option("--crosswalks <dir>", "the folder that rollup wrote (default: --out)"),
    ...seriesFlags(),
  );
}

function seriesFlags(): Option[] {
  return [
    ...tableFlags(),
    new Option("--strict", "fail, instead of warning, if data is lost or a release is on another geography"),
    ...reportFlags(),
  ];
}

async function perform(operation: StepName, job: string, { quiet, ...options }: Flags): Promise<void> {
  if ("brokers" in options) (await import("../common/heap.js")).collectLessOften();
  const result = await withProgress(quiet, async (live) =>
    (await import("../api/standardize.js"))[operation](job, { ...options, ...live }),
  );
  printWarnings([...(result.clusterWarnings ?? []), ...result.report.warnings]);
  if (!quiet) console.error(summarize(result, options.out));
}
