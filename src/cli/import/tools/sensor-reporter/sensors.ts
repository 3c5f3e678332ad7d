// Converts each kind of sensorReporter's sensor sections.

import { normalAddress } from "../../../../advert/address.ts";
import { PROGRAM_TIMEOUT_MS } from "../../../../extensions/actions/config.ts";
import { escapeTemplate } from "../../../../extensions/actions/templates/template.ts";
import { addressIn, type Settings } from "../../conversion.ts";
import { type InputEntry, Untranslatable } from "../../input/entry.ts";
import { seconds } from "../../input/timespan.ts";
import type { Outlet, Section } from "./section.ts";

export interface Converted {
  readonly devices?: { name: string; kind: "mac" | "classic"; address: string; report: Settings[] }[];
  readonly sensors?: Settings[];
  readonly actuators?: Settings[];
}

/** The pattern matches a section's kind. `label` starts the name of what is made from it. */
export type Converter = readonly [kinds: RegExp, label: string, convert: (section: Section) => Converted];

const DAY_S = 86_400;
const ONLY_OUTPUT: Outlet = { ini: ["Destination"] };
const nth = (number: number): Outlet => ({ yaml: `Destination${number}`, ini: [`Destination${number}`] });

function interval(section: Section): string | undefined {
  const poll = section.at("Poll");
  if (Number(poll.peek()) <= 0) {
    poll.text();
    section.entry.note("was never polled, with Poll at 0 or less, and now is. Remove it if it should stay off");
    return undefined;
  }
  const length = seconds(poll, 0.5);
  if (length && length > DAY_S)
    poll.note(`is ${Math.round(length / DAY_S)} days, since it counts seconds. Check the interval`);
  return length === undefined ? undefined : `${length}s`;
}

/** The two texts of `Values` for a connection: `a,b` in an .ini; in YAML a list, or a map of lists by connection. */
function valuePair(section: Section, connection: string): (string | undefined)[] {
  const all = section.at("Values");
  const own = all.shape === "map" ? all.at(connection, "DEFAULT") : all;
  const pair =
    own.shape === "list"
      ? own.items().map((item) => item.text())
      : own
          .text()
          ?.split(",")
          .map((text) => text.trim());
  if (pair && pair.length !== 2) own.leave("it does not hold two values");
  return pair?.length === 2 ? pair : [];
}

function bluetooth(kindIn: (section: Section) => "mac" | "classic") {
  return (section: Section): Converted => {
    const kind = kindIn(section);
    section.leave(
      ["Poll", "Max", "Near", "Far", "ScanTimeout", "Timeout"],
      kind === "mac"
        ? "inrange listens all the time, and learns each timeout"
        : "inrange asks for the phone's name, as the classic section says",
    );
    const payloads = (connection: string) => {
      const [on = section.at("ON").text(), off = section.at("OFF").text()] = valuePair(section, connection);
      return { payload_on: on, payload_off: off };
    };
    const device = (name: string, entry: InputEntry, output: Outlet) => {
      const address = addressIn(entry, entry.need());
      if (!address && output === ONLY_OUTPUT) throw new Untranslatable("it has no address");
      const report = address ? section.reports(output, payloads) : [];
      return address ? { name, kind, address, report } : [];
    };
    const isSingle = section.at("Address").given || !(section.isPython3 || section.at("Address1").given);
    const devices = isSingle
      ? [device(section.name, section.at("Address"), ONLY_OUTPUT)]
      : section.numbered("Address").map((n) => device(`${section.name} ${n}`, section.at(`Address${n}`), nth(n)));
    return { devices: devices.flat() };
  };
}

function byMode(section: Section): "mac" | "classic" {
  const mode = section.at("Mode");
  const given = mode.peek()?.toUpperCase();
  if (given === "BTLE" || given === "LOOKUP") mode.text();
  else mode.leave("inrange asks for the phone's name instead of reading its signal");
  return given === "BTLE" ? "mac" : "classic";
}

/** A phone on the network, found by a shell line that is given its address. */
function network(lineFor: (address: string) => string, needs?: string) {
  return (section: Section): Converted => {
    const address = normalAddress(section.at("MAC", "Address").need());
    if (!address) throw new Untranslatable("its address is not one");
    if (needs) section.entry.note(needs);
    const sensor = {
      name: section.name,
      shell: lineFor(address),
      binary: true,
      device_class: "presence",
      interval: interval(section),
    };
    return {
      sensors: [
        { ...sensor, off_after: section.at("OfflineTrigger").number(1, 1000), report: section.reports(ONLY_OUTPUT) },
      ],
    };
  };
}

const arpScan = network(
  (address) =>
    `found=$(arp-scan --localnet --quiet) && if echo "$found" | grep -qi ${address}; then echo ON; else echo OFF; fi`,
  "looks for its address with arp-scan, which must be installed and needs CAP_NET_RAW",
);
const arpTable = network(
  (address) => `if grep -qi '0x[26] *${address}' /proc/net/arp; then echo ON; else echo OFF; fi`,
);

function contact(section: Section): Converted {
  section.leave(["Poll", "EventDetection"], "inrange is told of each change at once");
  const payloads = (connection: string) => {
    // An .ini has the text for low first, and the YAML that for high.
    const pair = valuePair(section, connection);
    const [high = "OPEN", low = "CLOSED"] = section.isYaml ? pair : pair.toReversed();
    return { payload_on: high, payload_off: low };
  };
  const resistor = section.at("PUD");
  const pull = resistor.text() === "UP" ? "up" : "down";
  if (!/^(?:UP|DOWN)?$/.test(resistor.peek() ?? "")) resistor.note("pulls down, as anything but UP in capitals did");
  const report = section.reports({ yaml: "Switch", ini: ["Destination"] }, payloads);
  return { sensors: [{ name: section.name, ...section.line(), pull, device_class: "opening", report }] };
}

function dht(section: Section): Converted {
  const pin = section.at("Pin").need();
  section.leave(["Sensor"], "the kernel's driver tells a DHT11 from a DHT22 by itself");
  section.entry.note(
    `is read through the kernel: add dtoverlay=dht11,gpiopin=${Number(pin)} to /boot/firmware/config.txt`,
  );
  const reports = (field: string, yaml: string, key: string, decimals: string) => {
    const output: Outlet = section.isPython3 ? { yaml, ini: [key] } : { ini: ["Destination"], suffix: `/${field}` };
    return section.reports(output, () => ({
      payload: `{${field}:.${Math.floor(section.at(decimals).number(0, 9) ?? 1)}f}`,
    }));
  };
  const isSmoothed = section.at("Smoothing").flag() ?? section.at("Mode").choice("Advanced", "Simple") === "Advanced";
  const sensor = {
    name: section.name,
    dht22: pin,
    fahrenheit: section.at("TempUnit", "Scale").choice("C", "F") === "F" || undefined,
    smoothing: isSmoothed ? 5 : undefined,
    interval: interval(section),
    report: [
      ...reports("temperature", "Temperature", "TempDest", "PressionTemp"),
      ...reports("humidity", "Humidity", "HumiDest", "PressionHum"),
    ],
  };
  return { sensors: [sensor] };
}

function heartbeat(section: Section): Converted {
  const number = section.reports({ yaml: "FormatNumber", ini: ["Num-Dest", "Destination"] }, () => ({
    payload: "{milliseconds}",
  }));
  const text = section.reports({ yaml: "FormatString", ini: ["Str-Dest"] }, () => ({ payload: "{text}" }));
  if (section.isPython3 && text.length > 0)
    section.entry.note("spells its uptime like 2:01:05:03, and no longer like 2 days, 1:05:03");
  return {
    sensors: [{ name: section.name, heartbeat: true, interval: interval(section), report: [...number, ...text] }],
  };
}

function dash(section: Section): Converted {
  const key = section.isPython3 ? "MAC" : "Address";
  const sensors = section.numbered(key).map((n) => {
    const button = section.at(`${key}${n}`).need();
    // Python 3 sends the button's address instead of "Pressed".
    const report = section.reports(nth(n), () => ({
      payload: section.isPython3 ? escapeTemplate(button.toLowerCase()) : undefined,
    }));
    return { name: `${section.name} ${n}`, button, report };
  });
  section.leave(["Poll"], "inrange listens all the time");
  section.entry.note("needs CAP_NET_BIND_SERVICE to hear DHCP, or tcpdump with CAP_NET_RAW to hear ARP");
  return { sensors };
}

function roku(section: Section): Converted {
  const hasSerials = section.isYaml
    ? section.outputNames().every((name) => /^[a-z\d]{6,20}$/i.test(name))
    : !section.isPython3;
  if (!hasSerials)
    throw new Untranslatable(
      "it gives no serial numbers. Add each Roku under sensors, with roku: and the number on its label",
    );
  const rokus: [serial: string, Outlet][] = section.isYaml
    ? section.outputNames().map((serial) => [serial, { yaml: serial, ini: [serial] }])
    : section.numbered("Name").map((n) => [section.at(`Name${n}`).need(), nth(n)]);
  if (rokus.some(([serial]) => /^x+$/i.test(serial)))
    section.entry.note("still has the example's placeholder for a serial number");
  const every = interval(section);
  return {
    sensors: rokus.map(([serial, output], index) => ({
      name: `${section.name} ${index + 1}`,
      roku: serial,
      interval: every,
      report: section.reports(output),
    })),
  };
}

function script(section: Section): Converted {
  const words = section.words("Script");
  const run = words.filter((word) => !/[;|]/.test(word));
  if (run.length < words.length) section.at("Script").note("loses its words with ; or |, as it did in sensorReporter");
  const every = interval(section);
  // A script had until its next turn, and inrange's default is 30 s.
  const timeout = Number.parseFloat(every ?? "") > PROGRAM_TIMEOUT_MS / 1000 ? every : undefined;
  return { sensors: [{ name: section.name, run, interval: every, timeout, report: section.reports(ONLY_OUTPUT) }] };
}

export const SENSORS: readonly Converter[] = [
  [/^(?:btsensor|bluetooth)$/, "Phone", bluetooth(byMode)],
  [/^(?:simplebt|btrssi)sensor$/, "Phone", bluetooth(() => "classic")],
  [/^btlesensor$/, "Tag", bluetooth(() => "mac")],
  [/^wifi$/, "Wi-Fi", arpScan],
  [/^arp(?:scanner|sensor)$/, "Wi-Fi", arpTable],
  [/^(?:(?:rpi)?gpiosensor|gpio)$/, "Contact", contact],
  [/^dht(?:sensor)?$/, "Climate", dht],
  [/^heartbeat$/, "Heartbeat", heartbeat],
  [/^dash(?:sensor)?$/, "Button", dash],
  [/^roku(?:addr|addresssensor)?$/, "Roku", roku],
  [/^exec(?:sensor)?$/, "Script", script],
];
