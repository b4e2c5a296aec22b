import { execFileSync, spawnSync } from "node:child_process";
import { join } from "node:path";

const VERSION = "2.0.1";

/** Installs DuckDB from PyPI into its own environment on first use, and gives that environment's Python. */
export function installDuckDb(cache: string): { python: string; version: string } {
  const environment = join(cache, `duckdb-${VERSION}`);
  const python = join(environment, "bin", "python");
  if (spawnSync(python, ["-c", "import duckdb"]).status !== 0) {
    console.error(`Installing DuckDB ${VERSION} into ${environment}`);
    execFileSync("python3", ["-m", "venv", environment], { stdio: "inherit" });
    execFileSync(python, ["-m", "pip", "install", "-q", "--disable-pip-version-check", `duckdb==${VERSION}`], {
      stdio: "inherit",
    });
  }
  return { python, version: VERSION };
}
