import { systemCode } from "./errors.js";

/** Another user's process counts too. Undefined where the system cannot tell, as for a number that is no process id. */
export function isRunning(pid: number): boolean | undefined {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    const code = systemCode(error);
    if (code === "ESRCH") return false;
    return code === "EPERM" ? true : undefined;
  }
}
