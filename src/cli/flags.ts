import { InvalidArgumentError, Option } from "commander";

export function numberFlag(flags: string, description: string): Option {
  return new Option(flags, description).argParser((text: string) => {
    if (!/^\d+(\.\d+)?$/.test(text)) throw new InvalidArgumentError("It must be a number.");
    return Number(text);
  });
}

export function formatFlag(): Option {
  return new Option("--format <format>", "the format of the tables; csv by default").choices(["csv", "fixed"]);
}

export function decimalsFlag(): Option {
  return numberFlag("--decimals <n>", "decimals of the estimates (default: 2)");
}

export function threadsFlag(): Option {
  return numberFlag("--threads <n>", "worker threads (default: one for each core)");
}

export function brokerFlags(areRequired: boolean): Option[] {
  return [
    new Option("--brokers <list>", "Kafka brokers, as HOST:PORT with commas between").makeOptionMandatory(areRequired),
    new Option("--prefix <name>", "the start of the topics' names (default: blockwalk)"),
  ];
}

export function topicFlags(): Option[] {
  return [
    numberFlag("--partitions <n>", "partitions, when creating the topics (default: 12)"),
    numberFlag("--replication <n>", "replicas, when creating the topics (default: the broker's)"),
    numberFlag("--retention <hours>", "how long unread frames are kept, when creating the topics (default: 168)"),
  ];
}
