// The types and helpers that all importers share.

import { isMac, normalAddress } from "../../advert/address.ts";
import { freeName, slug } from "../../support/text.ts";
import type { InputEntry } from "./input/entry.ts";
import type { Input } from "./input/input.ts";

/** The key under which a device, rule or sensor keeps the entry that it was made from. It is never printed. */
export const ORIGIN = Symbol("origin");

/** Settings as they will be printed. Keys with no value are left out. */
export type Settings = Record<string, unknown> & { [ORIGIN]?: InputEntry };

export interface Importer {
  readonly name: string;
  /** For a tool with one file: its usual names within a folder, and what the text of one has that others' lack. */
  readonly file?: { readonly names: readonly RegExp[]; readonly mark: RegExp };
  /** For a tool with several files: whether a folder has them. */
  isItsFolder?(input: Input): boolean;
  /** Its folder holds other programs' secrets, so the files that are not read are not named either. */
  readonly isPrivate?: boolean;
  /** What to do if its files list no device. Without it, they are not expected to. */
  readonly ifEmpty?: string;
  /** `file` is the one that was found for a tool with one file. */
  convert(input: Input, file: string): Settings;
}

/** For a command that its old tool let run for as long as it liked. */
export const NO_TIMEOUT = "1h";

export function noteRelativePath(command: InputEntry, text: string): void {
  if (/(?:^|\s)\.\.?\/|^\w[\w.-]*\/|\s\w[\w./-]*\.(?:sh|py|js|pl|rb|php)(?:\s|$)/.test(text.trim()))
    command.note("has a relative path, which now starts from inrange's folder. Give the full one");
}

const PLACEHOLDER_HOST = /^(?:0\.0\.0\.0|[x.]+|(?:\d+\.)+x+(?:\.x+)*|<.*>|host(?:name)?|.*\byour[-_ ].*)$/i;
/** A password that matches this is no secret, so a note may say that it does. */
const PLACEHOLDER_LOGIN = /^(?:<[\w -]*(?:user|pass)[\w -]*>|your[-_ ]?(?:mqtt[-_ ]?)?(?:user|pass)\w*)$/i;
const PLACEHOLDER_ADDRESS = /^(?:00:00:00:00:00:00|FF:FF:FF:FF:FF:FF)$/;

export function login(username: InputEntry, password: InputEntry): Settings {
  const cure = "Put your own in mqtt.username and mqtt.password";
  if (/^user(?:name)?$/.test(username.peek() ?? "") && password.peek() === "password")
    username.note(`and its password are still the example's placeholders. ${cure}`);
  for (const entry of [username, password])
    if (PLACEHOLDER_LOGIN.test(entry.peek() ?? "")) entry.note(`is still the example's placeholder. ${cure}`);
  if (!username.given && password.given)
    return { username: username.text(), password: password.leave("it has no user name to go with") };
  return { username: username.text(), password: password.text() };
}

/** `name` is the broker's host, which the entry gives by itself or within a URL. */
export function notePlaceholderHost(entry: InputEntry, name: string): void {
  if (PLACEHOLDER_HOST.test(name))
    entry.note(`is still the example's placeholder, ${name}. Put your broker in mqtt.url`);
}

export function brokerUrl(host: InputEntry, port: InputEntry, scheme = "mqtt"): string {
  const name = host.text()?.trim() || "localhost";
  notePlaceholderHost(host, name);
  const address = /:.*:/.test(name) && !name.startsWith("[") ? `[${name}]` : name;
  return `${scheme}://${address}:${port.text()?.trim().replace(/\.0$/, "") || 1883}`;
}

/** The address in `text`, which is the entry's or a part of it. If there is none, the entry is left out. */
export function addressIn(entry: InputEntry, text = entry.text()): string | undefined {
  const address = normalAddress(text ?? "");
  if (!address || !isMac(address)) return entry.leave("it does not give an address such as C0:00:00:00:00:01");
  return PLACEHOLDER_ADDRESS.test(address) ? entry.leave(`${address} is only the example's placeholder`) : address;
}

export type ImportedKind = "mac" | "classic" | "irk" | "ibeacon";
export type ImportedDevice = Settings & { name: string; id?: string | undefined };

/** For a device that its old tool had no name for. A key is never part of one. */
export function stockName(kind: ImportedKind, identity: string): string {
  if (kind === "ibeacon") return `iBeacon ${identity.slice(0, 8)}${identity.slice(36)}`;
  return kind === "irk" ? "Phone" : `${kind === "classic" ? "Phone" : "Device"} ${identity}`;
}

export const idOf = ({ id, name }: ImportedDevice) => id ?? slug(name);

/** Gives each device an id of its own, and each identity to one device. */
export class DeviceList {
  readonly all: ImportedDevice[] = [];
  private readonly byIdentity = new Map<string, ImportedDevice>();
  private readonly ids = new Set<string>();

  /** `reserved` ids are given to no device. */
  constructor(reserved: readonly string[] = []) {
    for (const id of reserved) this.ids.add(id);
  }

  has(id: string): boolean {
    return this.ids.has(id);
  }

  find(identity: string): ImportedDevice | undefined {
    return this.byIdentity.get(identity);
  }

  /** A name whose id is taken gets a number. An identity that is known already adds to its device, and `id` is then not used. */
  add(origin: InputEntry, name: string, kind: ImportedKind, identity: string, id?: string): ImportedDevice {
    const known = this.find(identity);
    if (known) {
      origin.note(`is the same device as ${known.name}, so the two were made one`);
      return Object.assign(known, { [kind]: identity });
    }
    const ownId = id !== undefined && !this.has(id) ? id : undefined;
    const free = freeName(name, (taken) => ownId === undefined && this.has(taken));
    const device = { name: free, id: ownId === slug(free) ? undefined : ownId, [kind]: identity, [ORIGIN]: origin };
    this.all.push(device);
    this.ids.add(idOf(device));
    this.byIdentity.set(identity, device);
    return device;
  }
}
