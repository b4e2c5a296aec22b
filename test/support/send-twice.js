/** Loaded into a process, this makes it send every message twice for as long as the file SEND_TWICE exists. */
import { existsSync } from "node:fs";
import { isMainThread } from "node:worker_threads";

if (isMainThread) {
  const { Session } = await import("../../dist/runtime/kafka/session.js");
  const { send } = Session.prototype;
  Session.prototype.send = function (topic, messages) {
    return send.call(this, topic, existsSync(process.env.SEND_TWICE) ? [...messages, ...messages] : messages);
  };
}
