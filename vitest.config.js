import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.js"],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // Tests load the build as users do, which is also where worker threads find their script.
    server: { deps: { external: [/\/dist\//] } },
  },
});
