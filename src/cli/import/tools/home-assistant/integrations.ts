// Converts the devices of Home Assistant's Private BLE Device and iBeacon integrations, and of Bermuda.

import { isMac, isResolvable, normalAddress } from "../../../../advert/address.ts";
import { dashedUuid } from "../../../../advert/beacons.ts";
import { type DeviceList, type ImportedDevice, type ImportedKind, type Settings, stockName } from "../../conversion.ts";
import type { InputEntry } from "../../input/entry.ts";
import { duration } from "../../input/timespan.ts";
import type { Row, Storage } from "./storage.ts";

interface Identity {
  readonly kind: ImportedKind;
  readonly id: string;
  /** The iBeacon integration adds the address at which it saw a beacon. */
  readonly address?: string | undefined;
}

/** Private BLE Device's stock name ends in the first digits of the key, which must reach no topic or note. */
const NAMED_BY_KEY = /^Private BLE Device [0-9a-f]{6}$/i;

/** Reads an id as Private BLE Device, iBeacon or Bermuda spells it, in its options or in a registry. */
function identityIn(text: string): Identity | undefined {
  const [, uuid, major, minor, address] = /^((?:[0-9a-f]-?){32})_(\d+)_(\d+)(?:_(.+))?$/i.exec(text) ?? [];
  if (uuid)
    return {
      kind: "ibeacon",
      id: `${dashedUuid(uuid.replaceAll("-", "").toLowerCase())}-${major}-${minor}`,
      address: normalAddress(address ?? ""),
    };
  // Since Home Assistant 2024.4, a private BLE device's tracker has its kind after the key.
  const key = /^([0-9a-f]{32})(?:_device_tracker)?$/i.exec(text)?.[1];
  if (key) return { kind: "irk", id: key.toLowerCase() };
  const mac = normalAddress(text);
  return mac && isMac(mac) ? { kind: "mac", id: mac } : undefined;
}

export class Integrations {
  private readonly entries: Row<"entries">[];
  private readonly registry: Row<"devices">[];
  private readonly entities: Row<"entities">[];

  constructor(
    private readonly storage: Storage,
    private readonly devices: DeviceList,
  ) {
    this.entries = storage.rows("entries");
    this.registry = storage.rows("devices");
    this.entities = storage.rows("entities");
  }

  /** Adds their devices, and returns the scanners' adjustments. */
  convert(): Settings[] {
    const phones = this.enabled("private_ble_device").flatMap((entry) => this.addPhone(entry) ?? []);
    this.addBeacons();
    return this.enabled("bermuda").flatMap(({ options }) =>
      this.addBermuda(this.storage.entry("entries", "Bermuda", options), phones),
    );
  }

  /** The device that each of their trackers has become. */
  trackers(): [entity: string, ImportedDevice][] {
    return this.entities.flatMap(({ entity_id, unique_id }): [string, ImportedDevice][] => {
      const { id = "", address = "" } = identityIn(unique_id) ?? {};
      const device = this.devices.find(id) ?? this.devices.find(address);
      return device ? [[entity_id, device]] : [];
    });
  }

  private enabled(wanted: Row<"entries">["domain"]): Row<"entries">[] {
    return this.entries.filter(({ domain, title, disabled_by }) => {
      if (domain === wanted && disabled_by)
        this.storage.entry("entries", `${domain} "${title}"`, true).leave("it is disabled");
      return domain === wanted && !disabled_by;
    });
  }

  private rowsOf(id: string): Row<"devices">[] {
    return this.registry.filter(({ identifiers }) => identifiers.some(([, text]) => identityIn(text)?.id === id));
  }

  /** The name that its owner gave it, or else the one that an integration did. */
  private nameOf(id: string): string | undefined {
    const isIt = (text: string) => identityIn(text)?.id === id;
    const rows = this.rowsOf(id);
    const given = [
      ...rows.map(({ name_by_user }) => name_by_user),
      ...this.entities.map(({ unique_id, name }) => isIt(unique_id) && name),
    ];
    const stock = rows.map(({ name }) => name).filter((name) => !NAMED_BY_KEY.test(name ?? ""));
    return [...given, ...stock].find(Boolean) || undefined;
  }

  private addPhone({ title, data }: Row<"entries">): ImportedDevice | undefined {
    const entry = this.storage.entry("entries", `the private BLE device "${title}"`, data ?? {});
    const { kind, id = "" } = identityIn(entry.at("irk").text() ?? "") ?? {};
    if (kind !== "irk") return void entry.note("was left out, as its key is not 32 hex digits");
    const rows = this.rowsOf(id);
    if (rows.length > 0 && rows.every(({ disabled_by }) => disabled_by)) return entry.leave("it is disabled");
    return this.devices.add(entry, this.nameOf(id) ?? title ?? "Phone", "irk", id);
  }

  private addBeacons(): void {
    const beacons = this.registry.flatMap((row) =>
      row.identifiers.flatMap(([domain, text]) => (domain === "ibeacon" ? { row, identity: identityIn(text) } : [])),
    );
    for (const { row, identity } of beacons) {
      const name = row.name_by_user ?? row.name ?? "iBeacon";
      const entry = this.storage.entry("devices", `the iBeacon "${name}"`, true);
      if (row.disabled_by || identity?.kind !== "ibeacon") {
        entry.leave(row.disabled_by ? "it is disabled" : "its id is not an iBeacon's");
        continue;
      }
      entry.text();
      // Beacons that still have their maker's id can only be told apart by their addresses, unless those rotate.
      const isFixed = (other: Identity | undefined) =>
        other?.id === identity.id && other.address && !isResolvable(other.address);
      if (
        identity.address &&
        isFixed(identity) &&
        beacons.some((other) => other.row !== row && isFixed(other.identity))
      ) {
        entry.note(
          "shares its id with another, so it is tracked by its address. If it is one phone, use ibeacon instead",
        );
        this.devices.add(entry, name, "mac", identity.address);
      } else this.devices.add(entry, this.nameOf(identity.id) ?? name, "ibeacon", identity.id);
    }
  }

  private addBermuda(options: InputEntry, phones: readonly ImportedDevice[]): Settings[] {
    options.explainRest("inrange finds rooms from a walk through the house, and not from distances");
    const own = options
      .at("configured_devices")
      .items()
      .flatMap((entry) => {
        const identity = identityIn(entry.text() ?? "");
        if (!identity) return entry.leave("it is neither an address nor an iBeacon's id") ?? [];

        return (
          this.devices.find(identity.id) ??
          this.devices.add(
            entry,
            this.nameOf(identity.id) ?? stockName(identity.kind, identity.id),
            identity.kind,
            identity.id,
          )
        );
      });
    const timeout = options.at("devtracker_nothome_timeout");
    const untimed = [...own, ...phones].filter(({ stale_timeout }) => stale_timeout === undefined);
    for (const device of untimed) device.stale_timeout = duration(timeout, 1);
    if (timeout.given && untimed.length > 0)
      timeout.note("became each device's stale_timeout. Remove those, and inrange learns the right ones");
    return options
      .at("rssi_offsets")
      .members()
      .flatMap((entry) => {
        const offset = entry.number(-50, 50);
        return offset ? { name: normalAddress(entry.key) ?? entry.key, rssi_offset: offset } : [];
      });
  }
}
