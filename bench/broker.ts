import { spawn } from "node:child_process";
import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { createInterface } from "node:readline";

export interface Broker {
  address: string;
  stop(): Promise<unknown>;
}

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

export async function startBroker(): Promise<Broker> {
  const port = await freePort();
  const child = spawn(process.execPath, ["scripts/kafka.mjs", "--port", String(port)], {
    stdio: ["ignore", "pipe", "inherit"],
  });
  const exit = once(child, "exit");
  for await (const line of createInterface(child.stdout)) {
    if (line.includes("is ready"))
      return { address: `127.0.0.1:${port}`, stop: () => (child.kill() ? exit : Promise.resolve()) };
  }
  throw new Error("Kafka did not start. Add --no-kafka to leave it out.");
}
