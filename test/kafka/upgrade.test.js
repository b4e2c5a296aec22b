/** The services of the last release are stopped midway, and today's finish their work. It is built from git. */
import { execSync, spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { describeWithKafka, until, useSharedBroker } from "../support/broker.js";
import { Cluster, embeddedBytes, jobOf } from "../support/cluster.js";
import { rebuildTables, tablesOf } from "../support/figures.js";
import { smallNation } from "../support/nation.js";
import { dataRows, ROOT } from "../support/workspace.js";

const RELEASE = "c1d8def";
const FOLDER = join(ROOT, ".cache", `release-${RELEASE}`);

const lacksHistory = spawnSync("git", ["cat-file", "-e", RELEASE], { cwd: ROOT }).status !== 0;
if (lacksHistory) process.stderr.write(`Skipping the upgrade tests: this copy lacks the commit ${RELEASE}.\n`);

describeWithKafka.skipIf(lacksHistory)(`an upgrade from ${RELEASE}`, () => {
  const suite = useSharedBroker();
  beforeAll(() => {
    if (existsSync(join(FOLDER, "built"))) return;
    rmSync(FOLDER, { recursive: true, force: true });
    mkdirSync(FOLDER, { recursive: true });
    execSync(`git archive ${RELEASE} | tar -x -C "${FOLDER}"`, { cwd: ROOT });
    symlinkSync(join(ROOT, "node_modules"), join(FOLDER, "node_modules"));
    // Its `correlate`, which is not run here, names a library that today's install lacks.
    const settings = JSON.parse(readFileSync(join(FOLDER, "tsconfig.json"), "utf8"));
    settings.compilerOptions.noCheck = true;
    writeFileSync(join(FOLDER, "tsconfig.json"), JSON.stringify(settings));
    // Said to be part of an install, the build does not start one of its own.
    execSync("node scripts/build.mjs", { cwd: FOLDER, env: { ...process.env, npm_command: "ci" }, stdio: "pipe" });
    writeFileSync(join(FOLDER, "built"), "");
  });

  test.each(["SIGTERM", "SIGKILL"])("finishes a release from the same topics and state after %s", async (signal) => {
    const old = await Cluster.open(suite.broker, { isFollowed: false, cli: join(FOLDER, "dist/cli/main.js") });
    const [earlier, [nation]] = [jobOf(["A,5", "B,2"], { year: 1990 }), smallNation(0.02)];
    const watch = (cluster) => cluster.service("produce", "--watch", dirname(earlier), "--settle", "0.1");
    const [worker, reducer, watcher] = [await old.worker("worker"), await old.reducer(), await watch(old)];
    await until(() => reducer.count("release complete") === 1);
    const producer = old.command("produce", nation);
    const finals = () => worker.logs().filter((line) => line.job === "nation" && line.stage === "final" && line.shards);
    await until(() => finals().length >= 2);
    await Promise.all([worker, reducer, watcher].map((service) => service.stop(signal)));
    expect([(await producer.done).status, old.output("nation")]).toEqual([0, undefined]);

    const cluster = await Cluster.open(suite.broker, { like: old });
    expect(cluster.release("nation").processed).toBeGreaterThan(0.5);
    expect(cluster.release("nation").processed).toBeLessThan(1);
    const services = [await cluster.worker("worker"), await cluster.reducer("--publish"), await watch(cluster)];
    expect((await cluster.settled("nation")).state).toBe("complete");
    const expected = tablesOf(await embeddedBytes(nation));
    expect(tablesOf(cluster.output("nation"))).toEqual(expected);
    expect(rebuildTables(await cluster.messages("figures"), "nation")).toEqual(expected);
    await cluster.publish(jobOf(["A,1", "B,4"]));
    expect(dataRows(cluster.output("job")["unit.csv"])).toEqual(["X,6.00,5,7,3.00,1,5", "Y,1.00,0,2,2.00,0,4"]);
    await until(() => cluster.hasNoFrames());
    expect(services.flatMap((service) => service.logs()).filter(({ level }) => level === "error")).toEqual([]);
    expect(services[2].count("release is unchanged")).toBe(1);
  });
});
