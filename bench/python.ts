import { execFileSync, spawnSync } from "node:child_process";
import { join } from "node:path";
import { CACHE } from "./measure.js";

/** Installs packages from PyPI into an environment of their own on first use, and gives that environment's Python. */
export function pythonWith(versions: Record<string, string>): string {
  const environment = join(CACHE, Object.entries(versions).flat().join("-"));
  const python = join(environment, "bin", "python");
  const pins = Object.entries(versions).map((pin) => pin.join("=="));
  if (spawnSync(python, ["-c", `import ${Object.keys(versions).join()}`]).status !== 0) {
    console.error(`Installing ${pins.join(", ")} into ${environment}`);
    execFileSync("python3", ["-m", "venv", environment], { stdio: "inherit" });
    execFileSync(python, ["-m", "pip", "install", "-q", "--disable-pip-version-check", ...pins], { stdio: "inherit" });
  }
  return python;
}
