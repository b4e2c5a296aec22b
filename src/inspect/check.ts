import { BlockwalkError } from "../errors.js";
import { type Plan, withJoins } from "../job/plan.js";
import { type OpenInputs, openInput } from "../producers/input.js";
import { embeddedRuntime } from "../runtime/embedded.js";
import { censusTopology } from "../runtime/topologies/census.js";
import type { MachineSettings } from "../runtime/topology.js";
import { describeWarnings } from "../sinks/describe.js";
import { refuseLosses } from "../sinks/ledger.js";

export interface CheckResult {
  /** The first of each input that cannot be opened, and of each other release. Any of them would stop a run. */
  errors: BlockwalkError[];
  warnings: string[];
}

/** Does all of a run but the writing, and goes on to the next release after an error. */
export async function checkPlan(plan: Plan, settings: MachineSettings, isStrict: boolean): Promise<CheckResult> {
  const errors = new Map<string, BlockwalkError>();
  const warnings: string[] = [];
  const note = (error: unknown): void => {
    settings.signal?.throwIfAborted();
    if (!(error instanceof BlockwalkError) || error.code === "INTERNAL") throw error;
    errors.set(error.message, error);
  };
  const opened: OpenInputs = new Map();
  for (const input of plan.inputs) await openInput(input).then((each) => opened.set(input.field, each), note);

  for (const [index, join] of plan.joins.entries()) {
    const single = withJoins(plan, [join]);
    if (!single.inputs.every(({ field }) => opened.has(field))) continue;
    const inputs = new Map([...opened].filter(([field]) => single.inputs.some((input) => input.field === field)));
    const onProgress: MachineSettings["onProgress"] = (progress) =>
      settings.onProgress?.({ ...progress, fraction: (index + progress.fraction) / plan.joins.length });
    await embeddedRuntime({ ...settings, onProgress })(censusTopology(single, inputs), async (results) => {
      warnings.push(...describeWarnings(results));
      if (isStrict) refuseLosses(results);
    }).catch(note);
  }
  return { errors: [...errors.values()], warnings: [...new Set(warnings)] };
}
