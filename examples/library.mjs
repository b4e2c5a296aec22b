import { run } from "blockwalk";

const { report } = await run("examples/annexation/job.json", { out: "out/annexation" });
const { input, allocated } = report.releases[0].levels.place.variables.POP;
console.log(`${allocated} of ${input} people lived in a place.`);
