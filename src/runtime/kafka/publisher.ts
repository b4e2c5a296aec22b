import type { Join, Plan, Role } from "../../job/plan.js";
import { rolesOf } from "../../job/stages.js";
import {
  checksumsOf,
  type OpenInput,
  type OpenInputs,
  openInputs,
  requireUnchanged,
  totalBytes,
} from "../../producers/input.js";
import type { Control } from "./control.js";
import { type Edition, type Publication, type PublishSettings, publishEdition } from "./publication.js";
import { revisionOf } from "./revision.js";

/** Publishes the releases of one job. It outlives sessions, so files are hashed once. */
export class Publisher {
  private constructor(
    readonly job: string,
    readonly plan: Plan,
    readonly inputs: OpenInputs,
  ) {}

  /** Fails, before anything is announced, if a file or a column is missing. */
  static async open(job: string, plan: Plan): Promise<Publisher> {
    return new Publisher(job, plan, await openInputs(plan.inputs));
  }

  async publish(control: Control, join: Join, settings: PublishSettings): Promise<Publication> {
    const { targetYear } = this.plan;
    const inputOf = (role: Role): OpenInput => this.inputs.get(join.inputs[role] ?? "") as OpenInput;
    const edition: Edition = {
      job: this.job,
      ...(await revisionOf(join, targetYear, this.inputs, control.session.signal)),
      targetYear,
      join,
      bytes: totalBytes(rolesOf(join).map(inputOf)),
      produce: async (role, dispatcher, consume, onRead) => {
        const opened = inputOf(role);
        const seal = await dispatcher.produce(opened, consume, (bytes) => onRead(opened.name, bytes));
        seal.checksums = await checksumsOf(opened);
        // Frames of a file that changed after it was hashed must not pass for that revision.
        await requireUnchanged(opened);
        return seal;
      },
    };
    return publishEdition(control, edition, settings);
  }
}
