// `broker.json`: the broker that was entered on the web page. It is used only while the config names none.

import { z } from "zod";
import { parseBrokerUrl } from "../../config/broker-url.ts";
import { parsed } from "../../config/values.ts";
import { type BrokerAccess, type BrokerUrl, showUrl } from "../../io/mqtt/settings.ts";
import type { DataFolder } from "../../io/storage/disk.ts";
import { FileWithSpare } from "../../io/storage/file-with-spare.ts";
import type { Log } from "../../support/log.ts";
import { Secret } from "../../support/secret.ts";
import { StoredSetting } from "../settings/stored-setting.ts";

const VERSION = 1 as const;
const url = z.string().refine((text) => parsed(parseBrokerUrl).safeParse(text).success);
const schema = z.object({
  version: z.literal(VERSION),
  broker: z.object({ url, username: z.string().optional(), password: z.string().optional() }).optional(),
});
type Content = z.output<typeof schema>;

export type StoredBroker = StoredSetting<Content>;

export function storedBroker(folder: DataFolder, log: Log): StoredBroker {
  const words = { what: "The broker's details from the web page", redo: "enter them again" };
  return new StoredSetting(new FileWithSpare(folder, "broker", VERSION, schema, log), { version: VERSION }, words, log);
}

/** With the path, which only WebSockets use. */
export function wholeUrl(address: BrokerUrl): string {
  return showUrl(address) + (address.protocol.startsWith("ws") ? address.path : "");
}

export function accessIn({ broker }: Content): BrokerAccess | undefined {
  if (!broker) return undefined;
  const { username, password } = broker;
  return { url: parseBrokerUrl(broker.url).url, username, password: password ? new Secret(password) : undefined };
}

export function contentOf(access: BrokerAccess | undefined): Content {
  const broker = access && {
    url: wholeUrl(access.url),
    username: access.username,
    password: access.password?.reveal(),
  };
  return { version: VERSION, broker };
}
