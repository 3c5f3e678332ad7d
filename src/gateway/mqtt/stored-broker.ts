// `broker.json`: the broker that was entered on the web page. It is used only while the config names none.

import { z } from "zod";
import { parseBrokerUrl } from "../../config/broker-url.ts";
import { parsed } from "../../config/values.ts";
import { type BrokerAccess, type BrokerUrl, showUrl } from "../../io/mqtt/settings.ts";
import type { DataFolder } from "../../io/storage/disk.ts";
import type { Log } from "../../support/log.ts";
import { Secret } from "../../support/secret.ts";
import { StoredSetting } from "../storage/stored-setting.ts";

const url = z.string().refine((text) => parsed(parseBrokerUrl).safeParse(text).success);
const schema = z.object({
  version: z.literal(1),
  broker: z.object({ url, username: z.string().optional(), password: z.string().optional() }).optional(),
});
type BrokerFile = z.output<typeof schema>;

export type StoredBroker = StoredSetting<BrokerAccess | undefined, BrokerFile>;

export function storedBroker(folder: DataFolder, log: Log): StoredBroker {
  const what = "The broker's details from the web page";
  const words = { what, loss: `${what} are not in use.`, redo: "enter them again, and then restart inrange" };
  return new StoredSetting({ name: "broker", schema, read, write, ...words }, folder, log);
}

/** With the path, which only WebSockets use. */
export function wholeUrl(address: BrokerUrl): string {
  return showUrl(address) + (address.protocol.startsWith("ws") ? address.path : "");
}

function read(content: BrokerFile | undefined): BrokerAccess | undefined {
  const broker = content?.broker;
  if (!broker) return undefined;
  const { username, password } = broker;
  return { url: parseBrokerUrl(broker.url).url, username, password: password ? new Secret(password) : undefined };
}

function write(access: BrokerAccess | undefined) {
  const broker = access && {
    url: wholeUrl(access.url),
    username: access.username,
    password: access.password?.reveal(),
  };
  return { broker };
}
