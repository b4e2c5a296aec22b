/** Fetches Apache Kafka's jars with Maven, once. */
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const POM = fileURLToPath(new URL("pom.xml", import.meta.url));

export const VERSION = /kafka_2\.13<\/artifactId>\s*<version>(.+?)</.exec(readFileSync(POM, "utf8"))?.[1];
export const JARS = fileURLToPath(new URL(`../../.cache/kafka-${VERSION}`, import.meta.url));

/** An archive of classes serves only the Java that made it. @param {string} javaVersion @returns {string} */
export function archiveFor(javaVersion) {
  return join(JARS, `classes-${createHash("sha1").update(javaVersion).digest("hex").slice(0, 8)}.jsa`);
}

/** @returns {void} */
export function fetchJars() {
  if (existsSync(JARS)) return;
  console.error(`Fetching Apache Kafka ${VERSION} with Maven`);
  mkdirSync(join(JARS, ".."), { recursive: true });
  const partial = mkdtempSync(`${JARS}-`);
  const goal = ["dependency:copy-dependencies", `-DoutputDirectory=${partial}`];
  const { status, error } = spawnSync("mvn", ["-q", "-B", "-f", POM, ...goal], { stdio: ["ignore", 2, 2] });
  // Another broker may have been fetching at the same time.
  if (status === 0 && !existsSync(JARS)) renameSync(partial, JARS);
  rmSync(partial, { recursive: true, force: true });
  if (status !== 0)
    throw new Error(
      error ? "Maven (mvn) is needed to fetch Kafka, and is not on the path" : "Maven could not fetch Kafka",
    );
}
