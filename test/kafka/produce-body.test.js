import crc32C from "kafkajs/src/protocol/recordBatch/crc32C/index.js";
import produceRequest from "kafkajs/src/protocol/requests/produce/v3/request.js";
import { afterEach, expect, test, vi } from "vitest";
import { crc32c } from "../../dist/runtime/kafka/broker/crc32c.js";
import { encodeProduceBody } from "../../dist/runtime/kafka/broker/produce-body.js";
import { range, seeded } from "../support/random.js";

const random = seeded(7);
const bytesOf = (length) => Buffer.from(range(length).map(() => random.int(0, 255)));

afterEach(() => vi.useRealTimers());

test("the checksum is CRC-32C at every length and offset", () => {
  expect(crc32c(Buffer.from("123456789"))).toBe(0xe3069283);
  const bytes = bytesOf(100);
  for (const end of range(100)) expect(crc32c(bytes.subarray(3, end))).toBe(crc32C(bytes.subarray(3, end)));
});

test("a request has the bytes that kafkajs gives it", async () => {
  vi.useFakeTimers({ toFake: ["Date"] });
  const lengths = [0, 1, 57, 63, 64, 8191, 8192, 100_000];
  const partitions = [
    { partition: 0, messages: lengths.map((length) => ({ key: String(length), value: bytesOf(length) })) },
    { partition: 11, messages: range(200).map((index) => ({ key: `é/${index}`, value: null })) },
  ];
  const topicData = [{ topic: "some.frames", partitions }];
  const { buffer } = await produceRequest({ acks: -1, timeout: 30_000, topicData }).encode();
  expect(encodeProduceBody("some.frames", partitions, 5, Date.now()).subarray(5).equals(buffer)).toBe(true);
});
