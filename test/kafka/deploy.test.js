/** The containers themselves are not run. Their files are checked, and their commands run as local processes. */
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { parse, stringify } from "yaml";
import { describeWithKafka, freePort, lacks, until, useBroker } from "../support/broker.js";
import { embeddedBytes, launch } from "../support/cluster.js";
import { ROOT, readFolder, simpleFiles, start, workspace, writeFiles } from "../support/workspace.js";

const read = (path) => readFileSync(join(ROOT, path), "utf8");
const { services } = parse(read("docker-compose.yml"), { merge: true });
const prometheusConfig = parse(read("deploy/prometheus.yml"));
const dashboard = JSON.parse(read("deploy/grafana/dashboards/blockwalk.json"));
const alerts = parse(read("deploy/alerts.yml")).groups.flatMap(({ rules }) => rules);

describe("the compose file", () => {
  test.skipIf(lacks("compose schema", "docker-compose"))("is valid", () => {
    const names = execFileSync("docker-compose", ["config", "--services"], { cwd: ROOT, encoding: "utf8" });
    expect(names.trim().split("\n").sort()).toEqual([
      "grafana",
      "kafka",
      "producer",
      "prometheus",
      "reducer",
      "worker",
    ]);
  });

  test("publishes ports on localhost only, and lets workers scale", () => {
    const ports = Object.values(services).flatMap((service) => service.ports ?? []);
    expect(ports).toEqual(["127.0.0.1:9092:9092", "127.0.0.1:9090:9090", "127.0.0.1:3000:3000"]);
    expect([services.worker.container_name, services.worker.volumes]).toEqual([undefined, ["/state"]]);
  });

  test("builds the image once, before the services that use it", () => {
    const users = Object.entries(services).filter(([, { image }]) => image === "blockwalk");
    expect(users.map(([name, service]) => [name, service.build, service.depends_on.includes("producer")])).toEqual([
      ["producer", ".", false],
      ["worker", undefined, true],
      ["reducer", undefined, true],
    ]);
  });

  test("and the Dockerfile name files that exist, and the dashboard its data source", () => {
    const mounted = Object.values(services)
      .flatMap(({ volumes }) => volumes)
      .filter((volume) => volume.startsWith("./deploy"));
    const copied = [...read("Dockerfile").matchAll(/^COPY (?!--from)(.+) \S+$/gm)].flatMap(([, paths]) =>
      paths.split(" "),
    );
    const paths = [...mounted.map((volume) => volume.split(":")[0]), ...copied];
    expect(paths.length).toBe(10);
    expect(paths.filter((path) => !existsSync(join(ROOT, path)))).toEqual([]);
    expect(read("Dockerfile")).toContain(
      `ENTRYPOINT ["node", "/app/${JSON.parse(read("package.json")).bin.blockwalk}"]`,
    );
    const [{ uid }] = parse(read("deploy/grafana/provisioning/datasources/prometheus.yml")).datasources;
    expect(new Set(dashboard.panels.map(({ datasource }) => datasource.uid))).toEqual(new Set([uid]));
  });
});

describe("the alerts", () => {
  test.skipIf(lacks("alert", "promtool"))("fire when they should, and not otherwise", () => {
    const verdict = execFileSync("promtool", ["test", "rules", "test/kafka/alerts.yml"], {
      cwd: ROOT,
      encoding: "utf8",
    });
    expect(verdict).toContain("SUCCESS");
  });

  test("each have a row in the runbook", () => {
    expect(alerts.filter(({ alert }) => !read("docs/kafka.md").includes(`| \`${alert}\` |`))).toEqual([]);
  });
});

describeWithKafka.skipIf(lacks("Prometheus", "prometheus", "promtool"))(
  "the compose file's services, as local processes",
  () => {
    const ports = {};
    /** Only addresses and folders are changed. */
    const localize = (text, folders = {}) =>
      text
        .replace(/\b(0\.0\.0\.0|localhost|kafka)(?=:|\s)/g, "127.0.0.1")
        .replace(/\b(9092|19092|9093|9464)\b/g, (port) => ports[port])
        .replace(/\/(jobs|state|out)\b/g, (_, name) => folders[name]);

    useBroker(async (broker) => {
      for (const port of [9092, 19092, 9093]) ports[port] = await freePort();
      broker.port = ports[9092];
      const { KAFKA_LOG_DIRS: _, ...environment } = services.kafka.environment;
      const lines = Object.entries(environment).map(
        ([name, value]) => `${name.slice(6).toLowerCase().replaceAll("_", ".")}=${localize(value)}`,
      );
      return [
        "--config",
        join(writeFiles(broker.folder, { "compose.properties": lines.join("\n") }), "compose.properties"),
      ];
    });

    test("promtool accepts the configuration and the rules", () => {
      const verdict = execFileSync("promtool", ["check", "config", "deploy/prometheus.yml"], {
        cwd: ROOT,
        encoding: "utf8",
      });
      expect(verdict).toContain(`SUCCESS: ${alerts.length} rules found`);
    });

    test("turn dropped job files into results, and feed every panel and alert", async () => {
      const [jobs, out, scratch] = [workspace(), workspace(), workspace()];
      const [scrape] = prometheusConfig.scrape_configs;
      const running = [];
      for (const name of [...scrape.dns_sd_configs[0].names, "worker"]) {
        ports[scrape.dns_sd_configs[0].port] = await freePort();
        const service = launch(localize(services[name].command, { jobs, out, state: workspace() }).split(" "));
        running.push({
          ...service,
          target: `127.0.0.1:${ports[9464]}`,
          check: services[name].healthcheck.test.slice(2).map((part) => localize(part)),
        });
      }
      await until(() => running.every((service) => service.count("ready") > 0));
      for (const { check } of running) expect((await start(process.execPath, check).done).status).toBe(0);

      const address = `127.0.0.1:${await freePort()}`;
      writeFiles(scratch, {
        "alerts.yml": read("deploy/alerts.yml"),
        "prometheus.yml": stringify({
          ...prometheusConfig,
          global: { scrape_interval: "1s", evaluation_interval: "1s" },
          scrape_configs: [
            { job_name: scrape.job_name, static_configs: [{ targets: running.map(({ target }) => target) }] },
          ],
        }),
      });
      const prometheus = start(
        "prometheus",
        ["--config.file=prometheus.yml", "--storage.tsdb.path=data", `--web.listen-address=${address}`],
        { cwd: scratch },
      );
      onTestFinished(() => prometheus.child.kill("SIGKILL") && prometheus.done);
      await until(() => prometheus.output.stderr.includes("ready to receive"));
      const query = async (expr) => {
        const reply = await (await fetch(`http://${address}/api/v1/query?query=${encodeURIComponent(expr)}`)).json();
        expect(reply.status, expr).toBe("success");
        return reply.data.result.filter(({ value }) => value[1] !== "NaN");
      };
      await until(async () => (await query("count_over_time(blockwalk_ready[1m]) > 1")).length === running.length);

      cpSync(join(ROOT, "examples/annexation"), jobs, { recursive: true });
      for (const [name, source] of Object.entries({ lossy: ["A,1", "B,1"], bad: ["A,1", "A,1"] })) {
        const { "job.json": job, ...files } = simpleFiles(source, ["A,X,1,1"], {
          source: { file: `${name}/source.csv` },
          crosswalk: { file: `${name}/crosswalk.csv` },
        });
        writeFiles(join(jobs, name), files);
        writeFiles(jobs, { [`${name}.json`]: job, "empty.json": {} });
      }
      const firing = async () =>
        (await query('ALERTS{alertstate="firing"}')).map(({ metric }) => metric.alertname).sort();
      await until(
        async () =>
          (await query('max(blockwalk_releases{state="complete"}) == 3')).length > 0 && (await firing()).length >= 3,
      );
      expect(await firing()).toEqual(["BlockwalkJobRejected", "BlockwalkLedgerLoss", "BlockwalkReleaseFailed"]);
      expect(readFolder(join(out, "annexation"))).toEqual(await embeddedBytes(join(jobs, "job.json")));

      for (const { title, targets } of dashboard.panels) {
        for (const { expr } of targets) expect(await query(expr), title).not.toEqual([]);
      }
      await until(async () => (await query("max(blockwalk_reducer_jobs_behind) == 0")).length > 0);
      for (const { alert, expr } of alerts) {
        expect((await query(expr)).length > 0, alert).toBe((await firing()).includes(alert));
        // An alert on a misspelt metric would be silent for ever.
        for (const [selector] of expr.matchAll(/(?:blockwalk|process)_\w+(\{.*?\})?/g))
          expect(await query(selector), alert).not.toEqual([]);
      }

      for (const service of running) expect((await service.stop()).status).toBe(0);
      expect(running.flatMap((service) => service.logs()).every(({ level, time, msg }) => level && time && msg)).toBe(
        true,
      );
      const holds = async (name) => (await query(alerts.find(({ alert }) => alert === name).expr)).length;
      await until(
        async () => (await holds("BlockwalkRoleMissing")) === 2 && (await holds("BlockwalkWatcherMissing")) === 1,
      );
    });
  },
);
