/** Loaded into a process, this makes it send every message twice for as long as the file SEND_TWICE exists. */
import { existsSync } from "node:fs";
import { isMainThread } from "node:worker_threads";

if (isMainThread) {
  const { prototype } = (await import("kafkajs")).default.Kafka;
  const { producer } = prototype;
  prototype.producer = function (settings) {
    const made = producer.call(this, settings);
    const send = async (record) => {
      if (existsSync(process.env.SEND_TWICE)) await made.send(record);
      return made.send(record);
    };
    return { ...made, send };
  };
}
