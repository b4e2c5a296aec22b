import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.js"],
    // The Kafka tests mostly wait, so a second file beside them costs little even on two cores.
    maxWorkers: 2,
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // Tests load the build as users do, which is also where worker threads find their script.
    server: { deps: { external: [/\/dist\//] } },
  },
});
