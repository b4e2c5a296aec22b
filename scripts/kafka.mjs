/** Runs one Apache Kafka broker in the foreground, in KRaft mode and on loopback only. docs/kafka.md has the options. */
import { spawn, spawnSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath, pathToFileURL } from "node:url";
import { parseArgs } from "node:util";

const HOST = "127.0.0.1";
const HERE = fileURLToPath(new URL("kafka", import.meta.url));
const VERSION = /kafka_2\.13<\/artifactId>\s*<version>(.+?)</.exec(readFileSync(join(HERE, "pom.xml"), "utf8"))?.[1];
const JARS = fileURLToPath(new URL(`../.cache/kafka-${VERSION}`, import.meta.url));

/** @param {string} message @param {number} status @returns {never} */
function fail(message, status = 1) {
  console.error(`error: ${message}`);
  process.exit(status);
}

/** @returns {{ port: number, data?: string, config?: string, scram?: string, fetch?: boolean }} */
function readOptions() {
  try {
    const { values } = parseArgs({
      options: {
        port: { type: "string", default: "9092" },
        data: { type: "string" },
        config: { type: "string" },
        scram: { type: "string" },
        fetch: { type: "boolean" },
      },
    });
    if (!/^[1-9]\d*$/.test(values.port) || Number(values.port) > 65535) throw new Error("--port takes a port number");
    return { ...values, port: Number(values.port) };
  } catch (error) {
    return fail(
      `${/** @type {Error} */ (error).message}\nusage: npm run kafka -- [--port N] [--data DIR] [--config FILE] [--scram CREDENTIAL] [--fetch]`,
      2,
    );
  }
}

/** npm runs scripts in the package's folder, but a path means what it meant where it was typed. @param {string} path @returns {string} */
function userPath(path) {
  return resolve(process.env.npm_lifecycle_event === "kafka" ? (process.env.INIT_CWD ?? ".") : ".", path);
}

/** @returns {void} */
function fetchJars() {
  if (existsSync(JARS)) return;
  console.error(`Fetching Apache Kafka ${VERSION} with Maven`);
  mkdirSync(join(JARS, ".."), { recursive: true });
  const partial = mkdtempSync(`${JARS}-`);
  const goal = ["dependency:copy-dependencies", `-DoutputDirectory=${partial}`];
  const { status, error } = spawnSync("mvn", ["-q", "-B", "-f", join(HERE, "pom.xml"), ...goal], {
    stdio: ["ignore", 2, 2],
  });
  // Another broker may have been fetching at the same time.
  if (status === 0 && !existsSync(JARS)) renameSync(partial, JARS);
  rmSync(partial, { recursive: true, force: true });
  if (status !== 0)
    fail(error ? "Maven (mvn) is needed to fetch Kafka, and is not on the path" : "Maven could not fetch Kafka");
}

/** Gives the port if it is free; 0 asks for any. @param {number} port @returns {Promise<number>} */
async function claim(port) {
  const server = createServer().listen(port, HOST);
  await once(server, "listening").catch(() => fail(`port ${port} is in use. Choose another with --port.`));
  const address = /** @type {import("node:net").AddressInfo} */ (server.address());
  await once(server.close(), "close");
  return address.port;
}

const options = readOptions();
if (spawnSync("java", ["-version"]).status !== 0) fail("Kafka needs Java 17 or later, and java is not on the path");
fetchJars();
if (options.fetch) process.exit(0);

const [port, controllerPort] = [await claim(options.port), await claim(0)];
const scratch = mkdtempSync(join(tmpdir(), "blockwalk-broker-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));
const properties = join(scratch, "server.properties");
const settings = [
  readFileSync(join(HERE, "server.properties"), "utf8"),
  `listeners=CLIENT://${HOST}:${port},CONTROLLER://${HOST}:${controllerPort}`,
  `controller.quorum.voters=1@${HOST}:${controllerPort}`,
  `log.dirs=${(options.data ? userPath(options.data) : join(scratch, "log")).replaceAll("\\", "/")}`,
  options.config ? readFileSync(userPath(options.config), "utf8") : "",
];
writeFileSync(properties, settings.join("\n"));

const java = [
  ...["-Xmx512m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-Djava.net.preferIPv4Stack=true"],
  ...[`-Dlog4j2.configurationFile=${pathToFileURL(join(HERE, "log4j2.properties"))}`, "-cp", join(JARS, "*")],
];
let isStopping = false;
/** @type {import("node:child_process").ChildProcess | undefined} */
let child;
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) {
  process.on(signal, () => {
    isStopping = true;
    child?.kill("SIGTERM");
  });
}

/** @param {string[]} args @returns {Promise<void>} */
async function runJava(args) {
  const running = spawn("java", [...java, ...args], { stdio: ["ignore", "pipe", "inherit"] });
  child = running;
  createInterface(running.stdout).on("line", (line) => {
    if (line.includes("Kafka Server started"))
      console.log(`Kafka ${VERSION} is ready on ${HOST}:${port} (process ${running.pid})`);
    else if (!/^(INFO|Formatting|Bootstrap)/.test(line)) console.error(line);
  });
  const [status] = await once(running, "close");
  if (isStopping || status !== 0) process.exit(isStopping ? 0 : 1);
}

if (!options.data || !existsSync(join(userPath(options.data), "meta.properties"))) {
  const scram = options.scram ? ["--add-scram", options.scram] : [];
  await runJava([
    "kafka.tools.StorageTool",
    "format",
    `--cluster-id=${randomBytes(16).toString("base64url")}`,
    "-c",
    properties,
    ...scram,
  ]);
}
await runJava(["kafka.Kafka", properties]);
