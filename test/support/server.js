import { once } from "node:events";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { SMTPServer } from "smtp-server";
import { onTestFinished } from "vitest";
import { until } from "./broker.js";
import { CLI, start } from "./workspace.js";

/** `blockwalk serve` on the folder's `data`, until the test ends. */
export async function startServer(folder, flags = [], env = {}) {
  const args = [CLI, "serve", "--data", join(folder, "data"), "--port", "0", "--temp-dir", folder, ...flags];
  const { child, output, done } = start(process.execPath, args, { env: { ...process.env, ...env } });
  const stop = (signal = "SIGTERM") => {
    child.kill(signal);
    return done;
  };
  onTestFinished(() => stop());
  await until(() => output.stderr.includes('"ready"') || child.exitCode !== null);
  const url = /"url":"([^"]+)"/.exec(output.stderr)?.[1];
  if (!url) throw new Error((await done).stderr);
  const call = async (path, body, headers) => {
    const reply = await fetch(url + path, {
      method: body === undefined ? "GET" : "POST",
      headers: { "content-type": "application/json", ...headers },
      body: typeof body === "object" ? JSON.stringify(body) : body,
    });
    const bytes = new Uint8Array(await reply.arrayBuffer());
    const text = Buffer.from(bytes).toString();
    const json = reply.headers.get("content-type").includes("json") ? JSON.parse(text) : undefined;
    return { status: reply.status, headers: reply.headers, bytes, text, json };
  };
  const awaitExtract = (id, status) =>
    until(async () => {
      const { json } = await call(`/api/extracts/${id}`);
      return json.status === status && json;
    }, 90_000);
  return { url, output, call, awaitExtract, stop };
}

/** A real SMTP server on loopback, until the test ends. `env` has Blockwalk send to it, as `user`. */
export async function startMailServer(options = {}, { user = "", query = "" } = {}) {
  const letters = [];
  const smtp = new SMTPServer({
    disabledCommands: ["STARTTLS", "AUTH"],
    disableReverseLookup: true,
    closeTimeout: 100,
    onData: async (stream, { envelope }, done) => {
      letters.push({ to: envelope.rcptTo[0].address, body: (await text(stream)).replaceAll("=\r\n", "") });
      done();
    },
    ...options,
  });
  // A client that hangs up is an error to it.
  smtp.on("error", () => {});
  await once(smtp.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => smtp.close());
  const env = {
    BLOCKWALK_SMTP_URL: `smtp://${user && `${user}@`}127.0.0.1:${smtp.server.address().port}${query}`,
    BLOCKWALK_SMTP_FROM: "extracts@example.org",
  };
  return { letters, env };
}
