// Converts room-assistant's config/local.yml.

import { isMac, normalAddress } from "../../../advert/address.ts";
import { dashedUuid } from "../../../advert/beacons.ts";
import { InputError } from "../../../support/errors.ts";
import { slug } from "../../../support/text.ts";
import {
  addressIn,
  DeviceList,
  type Importer,
  login,
  notePlaceholderHost,
  type Settings,
  stockName,
} from "../conversion.ts";
import type { InputEntry } from "../input/entry.ts";
import { yaml } from "../input/formats.ts";
import { duration } from "../input/timespan.ts";

const CARRIED = ["homeAssistant", "bluetoothLowEnergy", "bluetoothClassic"];
const WHOLE_MASK = 0xffff;

const listedIn = (section: InputEntry, ...keys: string[]) => keys.flatMap((key) => section.at(key).items());

/** Finds the overrides for an id, however either is spelt. */
function overridesFor(section: InputEntry, id: string): InputEntry {
  const plain = (text: string) => normalAddress(text) ?? text.toLowerCase();
  return section.members().find(({ key }) => plain(key) === plain(id)) ?? section.at(id);
}

function broker(section: InputEntry): Settings {
  const options = section.at("mqttOptions");
  const url = section.at("mqttUrl").text() ?? "mqtt://localhost:1883";
  notePlaceholderHost(section.at("mqttUrl"), /^\w+:\/\/(?:.*@)?([^:/@]*)/.exec(url)?.[1] ?? "");
  return {
    url,
    ...login(options.at("username"), options.at("password")),
    tls: { verify: options.at("rejectUnauthorized").flag() === false ? false : undefined },
    discovery_prefix: section.at("discoveryPrefix").text(),
  };
}

/** A mask hides bits that change, such as a battery's level. The number that has them is then left out of the id. */
function beaconId(entry: InputEntry, [uuid = "", ...numbers]: string[], section: InputEntry): string {
  const masked = ["majorMask", "minorMask"].findIndex(
    (key) => (section.at(key).number(0, WHOLE_MASK) ?? WHOLE_MASK) < WHOLE_MASK,
  );
  const start = `${[uuid, ...numbers.slice(0, masked)].join("-")}-`.toLowerCase();
  const alike = listedIn(section, "allowlist", "whitelist").filter((other) =>
    other.peek()?.toLowerCase().startsWith(start),
  );
  // Without that number it would be one device with another beacon.
  const kept = masked < 0 || alike.length > 1 ? 2 : masked;
  if (kept < 2) entry.note(`is tracked without its ${kept === 0 ? "major and " : ""}minor, because of the mask`);
  else if (masked >= 0) entry.note("is tracked by this very id, without the mask. Check it against `inrange scan`");
  return [dashedUuid(uuid.toLowerCase()), ...numbers.slice(0, kept)].join("-");
}

function identityOf(entry: InputEntry, id: string, section: InputEntry) {
  const beacon = /^([0-9a-f]{32})-(\d+)-(\d+)$/i.exec(id);
  if (beacon) return { kind: "ibeacon", identity: beaconId(entry, beacon.slice(1), section) } as const;
  if (!isMac(normalAddress(id) ?? "00:00:00:00:00:00"))
    return entry.leave("it is the id of room-assistant's iOS app. Add that phone by pairing it, on inrange's page");
  if (!normalAddress(id) && section.at("allowlistRegex", "whitelistRegex").peek() === "true")
    return entry.leave("it is a pattern, and inrange tracks single devices. `inrange scan` lists them");
  const address = addressIn(entry, id);
  return address === undefined ? undefined : ({ kind: "mac", identity: address } as const);
}

function addTags(section: InputEntry, devices: DeviceList): void {
  const timeout = section.at("timeout");
  const isOff = Number(timeout.peek()) <= 0;
  if (isOff) timeout.leave("it meant no timeout at all. inrange learns one for each device");
  const denied = listedIn(section, "denylist", "blacklist").map((entry) => entry.peek()?.toLowerCase());
  for (const key of ["denylist", "blacklist"]) section.at(key).leave("inrange tracks only the devices that are listed");
  for (const entry of listedIn(section, "allowlist", "whitelist")) {
    const id = entry
      .text()
      ?.trim()
      .replace(/^\^(.*)\$$/, "$1");
    const found =
      id &&
      (denied.includes(id.toLowerCase()) ? entry.leave("it is on the denylist too") : identityOf(entry, id, section));
    if (!id || !found) continue;
    const name =
      overridesFor(section.at("tagOverrides"), id).at("name").text() ?? stockName(found.kind, found.identity);
    const device = devices.add(entry, name, found.kind, found.identity);
    device.stale_timeout = isOff ? undefined : duration(timeout, 1);
  }
}

function addPhones(section: InputEntry, devices: DeviceList): Settings {
  section.at("minRssi").leave("a probe tells only whether a phone answers, and gives no room");
  for (const entry of section.at("addresses").items()) {
    const address = addressIn(entry);
    if (!address) continue;
    const overrides = overridesFor(section.at("entityOverrides"), address);
    const id = overrides.at("id").text();
    devices.add(
      entry,
      overrides.at("name").text() ?? `Phone ${address}`,
      "classic",
      address,
      id && slug(id.slice(0, 60)),
    );
  }
  const interval = duration(section.at("interval"), 0.1);
  const cycles = section.at("timeoutCycles").number(1, 100);
  return { home_interval: interval, away_interval: interval, misses: cycles && Math.ceil(cycles) };
}

export const roomAssistant: Importer = {
  name: "room-assistant",
  file: {
    names: [/^(?:config\/)?local\.(?:ya?ml|json)$/i, /^(?:config\/)?default\.(?:ya?ml|json)$/i],
    mark: /^\s*"?(?:bluetoothLowEnergy|bluetoothClassic|instanceName|integrations)"?\s*:/m,
  },
  ifEmpty: "room-assistant lists them under bluetoothLowEnergy.allowlist and bluetoothClassic.addresses.",
  convert(input, file) {
    const root = input.read(file, yaml);
    if (!["global", ...CARRIED].some((key) => root.has(key)))
      throw new InputError(`${file}: it has no section called global. Name room-assistant's config/local.yml.`);
    const integrations = root.at("global").at("integrations").items();
    const used = integrations.map((entry) => (CARRIED.includes(entry.peek() ?? "") ? entry.text() : undefined));
    const [homeAssistant, tags, phones] = CARRIED.map((key) =>
      used.includes(key)
        ? root.at(key)
        : root.at(key).leave("it is not among global.integrations, so room-assistant ignored it"),
    );
    for (const key of CARRIED)
      root
        .at("global")
        .at(key)
        .leave("it is indented under global, where room-assistant ignored it. Move it to the left margin");
    for (const entry of integrations)
      if (/^\w{1,30}$/.test(entry.peek() ?? "")) entry.called(`the integration ${entry.peek()}`);

    const devices = new DeviceList();
    if (tags) addTags(tags, devices);
    const classic = phones && addPhones(phones, devices);
    const adapter = [tags, phones].map((section) => section?.at("hciDeviceId")).find((entry) => entry?.given);
    const room = root.at("global").at("instanceName").text();
    input.report.say("With several room-assistant nodes, import on one, and make the others its satellites.");
    return {
      mqtt: homeAssistant && broker(homeAssistant),
      bluetooth: { adapter: adapter?.text() },
      node: { name: room, room },
      classic,
      devices: devices.all,
    };
  },
};
