import type { Join } from "../../job/plan.js";
import type { Topology } from "../topology.js";
import { Control } from "./control.js";
import type { Publication } from "./publication.js";
import { publishRelease } from "./publication.js";
import { describeReleases, type ReleaseStatus } from "./status.js";
import { type Context, runCommand } from "./supervisor.js";

export async function publishJob(topology: Topology<Join>, context: Context, threads?: number): Promise<Publication[]> {
  const publications: Publication[] = [];
  await runCommand(context, async (session) => {
    await session.createTopics();
    const control = await Control.follow(session);
    for (const join of topology.joins.slice(publications.length)) {
      publications.push(await publishRelease(control, topology, join, { threads }));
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
