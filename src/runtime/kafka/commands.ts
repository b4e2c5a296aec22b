import type { Plan } from "../../job/plan.js";
import { Control } from "./control.js";
import type { Publication } from "./publication.js";
import { Publisher } from "./publisher.js";
import { describeReleases, type ReleaseStatus } from "./status.js";
import { type Context, runCommand } from "./supervisor.js";

export async function publishJob(job: string, plan: Plan, context: Context, threads?: number): Promise<Publication[]> {
  const publisher = await Publisher.open(job, plan);
  const publications: Publication[] = [];
  await runCommand(context, async (session) => {
    await session.createTopics();
    const control = await Control.follow(session);
    for (const join of plan.joins.slice(publications.length)) {
      publications.push(await publisher.publish(control, join, { threads }));
    }
  });
  return publications;
}

/** Creates nothing, so it needs only the right to read. */
export function readStatus(context: Context): Promise<ReleaseStatus[]> {
  return runCommand(context, async (session) => {
    if (!(await session.existingTopics()).includes("releases")) return [];
    return describeReleases((await Control.follow(session)).catalog);
  });
}
