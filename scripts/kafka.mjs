/** Runs Apache Kafka in the foreground, in KRaft mode and on loopback only. docs/kafka.md has the options. */
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { parseArgs } from "node:util";
import { archiveFor, fetchJars, JARS, VERSION } from "./kafka/jars.mjs";
import { HOST, isFree, layOut, propertiesOf, quietPorts } from "./kafka/layout.mjs";

const USAGE =
  "usage: npm run kafka -- [--port N] [--nodes N [--node N]] [--data DIR] [--config FILE] [--scram CREDENTIAL] [--fetch]";
const MOST_NODES = 9;
const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"];
/** The last nodes of a cluster would wait for a controller to take their leave of, and none is left. */
const STOP_MILLISECONDS = 8000;
const JAVA = [
  ...["-Xmx512m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-Djava.net.preferIPv4Stack=true"],
  // Java goes on without an archive that does not fit, and need not say so.
  "-Xlog:cds*=off",
  `-Dlog4j2.configurationFile=${new URL("kafka/log4j2.properties", import.meta.url)}`,
  ...["-cp", [join(JARS, "*"), process.env.CLASSPATH].filter(Boolean).join(delimiter)],
];

/** @typedef {{ port: number, nodes: number, node?: number, data?: string, config?: string, scram?: string, fetch?: boolean }} Options */

/** @type {Set<import("node:child_process").ChildProcess>} */
const children = new Set();
let isStopping = false;

/** @returns {Options} */
function readOptions() {
  const text = /** @type {const} */ ({ type: "string" });
  const { values } = parseArgs({
    options: { port: text, nodes: text, node: text, data: text, config: text, scram: text, fetch: { type: "boolean" } },
  });
  /** @param {string} name @param {string} value @param {number} most @returns {number} */
  const whole = (name, value, most) => {
    if (!/^[1-9]\d*$/.test(value) || Number(value) > most)
      throw new Error(`--${name} takes a number from 1 to ${most}`);
    return Number(value);
  };
  const nodes = whole("nodes", values.nodes ?? "1", MOST_NODES);
  if (values.node && !values.data) throw new Error("--node needs --data, which the nodes share");
  return {
    ...values,
    nodes,
    node: values.node ? whole("node", values.node, nodes) : undefined,
    port: whole("port", values.port ?? "9092", 65_536 - nodes),
  };
}

/** npm runs scripts in the package's folder, but a path means what it meant where it was typed. @param {string} path @returns {string} */
function userPath(path) {
  return resolve(process.env.npm_lifecycle_event === "kafka" ? (process.env.INIT_CWD ?? ".") : ".", path);
}

/** Says whether it ended well. @param {string[]} args @param {(pid: number | undefined) => void} [onReady] @returns {Promise<boolean>} */
async function runJava(args, onReady) {
  if (isStopping) return false;
  const child = spawn("java", [...JAVA, ...args], { stdio: ["ignore", "pipe", "inherit"] });
  children.add(child);
  createInterface(child.stdout).on("line", (line) => {
    if (line.includes("Kafka Server started")) onReady?.(child.pid);
    else if (!/^(INFO|Formatting|Bootstrap)/.test(line)) console.error(line);
  });
  const [status] = await once(child, "close");
  children.delete(child);
  return status === 0;
}

/** @returns {void} */
function stop() {
  isStopping = true;
  const isCluster = children.size > 1;
  for (const child of children) {
    child.kill("SIGTERM");
    if (isCluster) setTimeout(() => child.kill("SIGKILL"), STOP_MILLISECONDS).unref();
  }
}

/** @returns {string} */
function makeScratch() {
  const scratch = mkdtempSync(join(tmpdir(), "blockwalk-broker-"));
  process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));
  return scratch;
}

/** @param {string} id @param {string} properties @returns {string[]} */
function formatting(id, properties) {
  return ["kafka.tools.StorageTool", "format", `--cluster-id=${id}`, "-c", properties];
}

/** Starts a broker once to archive its classes, which spares later ones a third of their start. @param {string} archive @returns {Promise<void>} */
async function archiveClasses(archive) {
  const scratch = makeScratch();
  const [log, properties, draft] = [join(scratch, "log"), join(scratch, "properties"), `${archive}.${process.pid}`];
  const layout = await layOut(log, 1);
  writeFileSync(properties, propertiesOf(layout, 1, await quietPorts(1), log));
  for (const signal of SIGNALS) process.on(signal, stop);
  if (await runJava(formatting(layout.id, properties)))
    await runJava([`-XX:ArchiveClassesAtExit=${draft}`, "kafka.Kafka", properties], stop);
  if (existsSync(draft)) renameSync(draft, archive);
}

/** Once a cluster is ready, it goes on while any of its nodes does. @param {Options} options @returns {Promise<void>} */
async function runCluster({ port, nodes, node, data, config, scram }) {
  const members = node ? [node] : Array.from({ length: nodes }, (_, index) => index + 1);
  const ports = members.map((member) => port + member - 1);
  for (const each of ports)
    if (!(await isFree(each))) throw new Error(`port ${each} is in use. Choose another with --port.`);
  const scratch = makeScratch();
  const folder = data ? userPath(data) : join(scratch, "log");
  const layout = await layOut(folder, nodes);
  const more = config ? readFileSync(userPath(config), "utf8") : "";
  let waiting = members.length;
  let hasFailed = false;
  for (const signal of SIGNALS) process.on(signal, stop);

  const runs = members.map(async (member, index) => {
    const log = nodes === 1 ? folder : join(folder, `node${member}`);
    const properties = join(scratch, `node${member}.properties`);
    writeFileSync(properties, `${propertiesOf(layout, member, ports[index], log)}\n${more}`);
    const isFormatted =
      existsSync(join(log, "meta.properties")) ||
      (await runJava([...formatting(layout.id, properties), ...(scram ? ["--add-scram", scram] : [])]));
    const hasEndedWell =
      isFormatted &&
      (await runJava(["kafka.Kafka", properties], (pid) => {
        const place = `${HOST}:${ports[index]} (process ${pid})`;
        if (members.length > 1) console.log(`Node ${member} runs on ${place}`);
        const all = members.length > 1 ? ports.map((each) => `${HOST}:${each}`).join() : place;
        if (--waiting === 0) console.log(`Kafka ${VERSION} is ready on ${all}`);
      }));
    if (isStopping) return;
    if (members.length > 1) console.error(`Node ${member} has stopped`);
    hasFailed ||= !hasEndedWell;
    if (waiting > 0) stop();
  });
  await Promise.all(runs);
  process.exit(hasFailed && (waiting > 0 || !isStopping) ? 1 : 0);
}

/** @type {Options | undefined} */
let options;
try {
  options = readOptions();
  const java = spawnSync("java", ["-version"], { encoding: "utf8" });
  if (java.status !== 0) throw new Error("Kafka needs Java 17 or later, and java is not on the path");
  fetchJars();
  const archive = archiveFor(java.stderr);
  if (existsSync(archive)) JAVA.push(`-XX:SharedArchiveFile=${archive}`);
  else if (options.fetch) await archiveClasses(archive);
  if (!options.fetch) await runCluster(options);
} catch (error) {
  console.error(`error: ${/** @type {Error} */ (error).message}${options ? "" : `\n${USAGE}`}`);
  process.exit(options ? 1 : 2);
}
