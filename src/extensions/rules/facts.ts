// Looks up the values of the variables that rules use in their conditions and templates.

import type { DeviceView, PersonView } from "../../engine/views.ts";
import type { ExtensionContext } from "../../gateway/extension.ts";
import { isAvailable } from "../../presence/reducer.ts";
import { isoTime } from "../../support/time.ts";
import type { Lookup, Value } from "../actions/templates/template.ts";
import { type DEVICE_FACTS, ownerIn, type Trigger } from "../actions/templates/variables.ts";
import type { HeardAddress } from "./heard-addresses.ts";

export type RuleContext = Pick<ExtensionContext, "home" | "readings" | "events" | "clock">;

type Values = Readonly<Record<string, Value | undefined>>;

/** Looks up own properties only, so that a name from the config or a payload cannot reach the object's prototype. */
export function lookupIn(values: Values | undefined): Lookup {
  return (name) => (values && Object.hasOwn(values, name) ? values[name] : undefined);
}

export function firstOf(...lookups: Lookup[]): Lookup {
  return (name) => {
    for (const lookup of lookups) {
      const value = lookup(name);
      if (value !== undefined) return value;
    }
    return undefined;
  };
}

export function previously(lookup: Lookup): Lookup {
  return (name) => (name.startsWith("previous.") ? lookup(name.slice("previous.".length)) : undefined);
}

/**
 * Looks up what is known of a configured device, an address, or both. Values are read on demand, so they are never
 * stale.
 */
export function deviceFacts(
  { home, readings }: RuleContext,
  device: DeviceView | undefined,
  heard?: HeardAddress,
): Lookup {
  const report = () => (device && home.devices.get(device.id) === device ? home.report(device.id) : undefined);
  const info = () => device?.info ?? heard?.info;
  const decoder = () => readings.of(device ?? heard?.address ?? "")?.decoder;
  const facts: Record<(typeof DEVICE_FACTS)[number], () => Value | undefined> = {
    id: () => device?.id,
    // A device without a name is called by its address with dashes, as in bluetoothctl.
    name: () => device?.settings.name ?? info()?.name ?? heard?.address.replaceAll(":", "-"),
    advertised_name: () => info()?.name,
    address: () => heard?.address ?? report()?.address,
    rssi: () => (heard ? heard.signal?.rssi : report()?.rssi),
    scanner: () => (heard ? heard.signal && home.scannerName(heard.signal.scanner) : report()?.scanner),
    room: () => (device ? report()?.room : home.scannersById.get(heard?.signal?.scanner ?? "")?.room),
    state: () => device && (isAvailable(device.presence) ? device.presence.state : "unknown"),
    reason: () => device?.presence.reason,
    person: () => device?.owner?.settings.name,
    manufacturer: () => info()?.manufacturer,
    model: () => decoder()?.about.modelFriendlyName ?? info()?.model,
  };
  return (name) => {
    if (Object.hasOwn(facts, name)) return facts[name as keyof typeof facts]();
    const { about, values, sleepy } = decoder() ?? {};
    const stale = !heard && device?.presence.state === "not_home" && !sleepy;
    return lookupIn(about)(name) ?? (stale ? undefined : lookupIn(values)(name));
  };
}

export function personFacts(person: PersonView): Lookup {
  return (wanted) => {
    const { id, name, state, available, room, reason } = person.report();
    return lookupIn({ id, name, person: name, state: available ? state : "unknown", room, reason })(wanted);
  };
}

/** Looks up `payload`, and paths such as `payload.a.b` in a JSON message. */
export function payloadFacts(payload: string | undefined): Lookup {
  let json: unknown;
  return (name) => {
    if (name === "payload") return payload;
    if (!name.startsWith("payload.") || payload === undefined) return undefined;
    try {
      json ??= JSON.parse(payload);
      let value = json;
      for (const key of name.split(".").slice(1))
        value =
          typeof value === "object" && value && Object.hasOwn(value, key) ? value[key as keyof object] : undefined;
      return typeof value === "object" && value ? JSON.stringify(value) : ((value ?? undefined) as Value | undefined);
    } catch {
      return undefined;
    }
  };
}

/** Looks up the variables that every rule can use, whatever its trigger. */
export function generalFacts(context: RuleContext, trigger: Trigger): Lookup {
  const { home, events, clock } = context;
  return (name) => {
    if (name === "trigger") return trigger;
    if (name === "household") return home.household;
    if (name === "time") return isoTime(clock.wall());
    if (name === "clock") return isoTime(clock.wall()).slice(11, 16);
    const owner = ownerIn(name);
    if (owner === undefined) return undefined;
    const device = home.devices.get(owner);
    const person = home.people.get(owner);
    const facts = device ? deviceFacts(context, device) : person && personFacts(person);
    return (facts ?? lookupIn(events.sensors.get(owner)))(name.slice(owner.length + 1));
  };
}
