import { configDefaults, defineConfig } from "vitest/config";
import { BaseSequencer } from "vitest/node";

const PACKAGE_TESTS = "test/package/*.test.js";
/** The files that use `useSharedBroker` must be among these. */
const KAFKA_TESTS = ["test/kafka/*.test.js", "test/formats/formats.test.js", "test/report/kafka.test.js"];
/** These start first, in this order, so that none is left to run alone at the end. */
const LONGEST = `
  kafka/faults kafka/steering kafka/service kafka/events kafka/topics kafka/security kafka/cluster kafka/run
  kafka/upgrade kafka/deploy kafka/follow series/downloads properties census/downloads census/disguises report/browser
  places/events series/figures`.match(/\S+/g);

class LongestFirst extends BaseSequencer {
  async sort(files) {
    const rank = ({ moduleId }) => {
      const index = LONGEST.findIndex((name) => moduleId.endsWith(`/test/${name}.test.js`));
      return index < 0 ? LONGEST.length : index;
    };
    // A project's files stay together, since a worker is kept only for a next file of its own project.
    return (await super.sort(files)).sort(
      (left, right) => left.project.name.localeCompare(right.project.name) || rank(left) - rank(right),
    );
  }
}

const COMMON = {
  setupFiles: ["test/support/set-up.js"],
  // These only end a test that hangs, and must leave room for a slow machine that is shared by four files.
  testTimeout: 300_000,
  hookTimeout: 300_000,
  // Tests load the build as users do, which is also where worker threads find their script.
  server: { deps: { external: [/\/dist\//] } },
};

export default defineConfig(({ mode }) => {
  // The package's tests install it, so they need the npm registry and are run apart.
  if (mode === "package") return { test: { ...COMMON, include: [PACKAGE_TESTS] } };
  const kafka = { name: "kafka", include: KAFKA_TESTS, globalSetup: "test/support/shared-broker.js" };
  const rest = {
    name: "rest",
    include: ["test/**/*.test.js"],
    exclude: [...configDefaults.exclude, PACKAGE_TESTS, ...KAFKA_TESTS],
    // A worker loads and warms up the build once, and not for each file.
    isolate: false,
  };
  return {
    test: {
      globalSetup: "test/support/scratch.js",
      // The Kafka tests wait for over half of their time, so it takes four files to fill two cores.
      maxWorkers: 4,
      sequence: { sequencer: LongestFirst },
      projects: [kafka, rest].map((project) => ({ mode, test: { ...COMMON, ...project } })),
    },
  };
});
