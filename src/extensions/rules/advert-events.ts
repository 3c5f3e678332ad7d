import type { Advertisement } from "../../advert/advertisement.ts";
import type { ReadingUpdate } from "../../advert/readings/decoder.ts";
import type { DeviceView } from "../../engine/views.ts";
import { SENSOR_GONE_MS } from "../../engine/watches/readings.ts";
import { isAvailable } from "../../presence/reducer.ts";
import type { Log } from "../../support/log.ts";
import type { Lookup } from "../actions/templates/template.ts";
import type { Trigger } from "../actions/templates/variables.ts";
import { ClassicDiscovery } from "./classic-discovery.ts";
import type { RuleEngine, RuleEvent, Subject } from "./engine.ts";
import { deviceFacts, firstOf, lookupIn, previously, type RuleContext } from "./facts.ts";
import { type HeardAddress, HeardAddresses, MOST_ADDRESSES } from "./heard-addresses.ts";

export function subjectOf(device: DeviceView | undefined, address: string | undefined): Subject {
  return { key: device?.id ?? address ?? "", id: device?.id, address };
}

/** Turns adverts into the rule events `appears`, `lost` and `reading`. */
export class AdvertEvents {
  readonly addresses: HeardAddresses;
  private readonly updates = new Map<DeviceView | string, ReadingUpdate>();
  private readonly latestAddress = new WeakMap<DeviceView, HeardAddress>();

  constructor(
    private readonly context: RuleContext,
    private readonly engine: RuleEngine,
    lostAfterMs: number,
    private readonly log: Log,
    private readonly notice: (event: RuleEvent) => void,
  ) {
    const { home, readings, clock } = context;
    this.addresses = new HeardAddresses({
      home,
      clock,
      lostAfterMs,
      appeared: (heard) => this.addressEvent("appears", heard),
      lost: (heard) => this.lost(heard),
    });
    readings.on("update", ({ device, address }, update) => this.updates.set(device ?? address, update));
    home.on("advert", ({ advert, scanner, owners: devices, at }) => {
      for (const device of devices.length > 0 ? devices : [undefined]) this.onAdvert(advert, scanner.id, device, at);
      if (this.updates.size > 0) this.updates.clear();
    });
  }

  discoverClassic(): ClassicDiscovery {
    const { home, clock } = this.context;
    const deviceAt = (address: string) =>
      [...home.devices.values()].find(({ settings }) => settings.classic?.includes(address));
    return new ClassicDiscovery(home, clock, this.log, {
      wants: (address) =>
        address === undefined
          ? this.engine.watches("appears")
          : this.engine.concerns("appears", subjectOf(deviceAt(address), address)),
      found: (address, name, scanner) => this.addresses.hold(address, name, scanner, deviceAt(address)),
      gone: (address) => this.addresses.release(address),
    });
  }

  private readonly reliable = () => this.context.home.anyListening;

  private onAdvert(advert: Advertisement, scanner: string, device: DeviceView | undefined, at: number): void {
    const subject = subjectOf(device, advert.address);
    const forReadings = this.engine.concerns("reading", subject);
    if (!forReadings && !this.engine.concerns("appears", subject)) return;
    const rssi = this.addresses.get(advert.address)?.signal?.rssi;
    const heard = this.addresses.note(advert, scanner, device, at);
    if (!heard)
      this.log.warn(
        `Rules follow at most ${MOST_ADDRESSES} addresses at once, so new ones are ignored. Give each rule a device or an address.`,
      );
    if (!heard || !forReadings) return;
    if (device) this.latestAddress.set(device, heard);
    const update = this.updates.get(device ?? advert.address);
    const now = deviceFacts(this.context, device, heard);
    const before: Lookup = (name) => (name === "rssi" ? rssi : update ? lookupIn(update.previous)(name) : now(name));
    this.reading(heard, device, firstOf(lookupIn(update?.events), now, previously(before)));
    // A button press or a change lasts only an instant, so the conditions are reset for the next one to fire again.
    if (update) this.refreshConditions(heard, device);
  }

  private reading({ address }: HeardAddress, device: DeviceView | undefined, facts: Lookup, role?: "refresh"): void {
    const { home, readings, clock } = this.context;
    const gone = () => {
      const sensor = readings.of(device ?? address);
      if (device)
        return (
          home.devices.get(device.id) !== device || (device.presence.state === "not_home" && !sensor?.decoder.sleepy)
        );
      return (
        !this.addresses.get(address) &&
        (!sensor || (!sensor.decoder.sleepy && clock.now() - sensor.heardAt > SENSOR_GONE_MS))
      );
    };
    this.notice({
      trigger: "reading",
      subject: subjectOf(device, address),
      facts,
      role,
      reliable: device ? () => isAvailable(device.presence) : this.reliable,
      gone,
    });
  }

  private refreshConditions(heard: HeardAddress, device: DeviceView | undefined): void {
    const now = deviceFacts(this.context, device, heard);
    this.reading(heard, device, firstOf(now, previously(now)), "refresh");
  }

  private addressEvent(trigger: Trigger, heard: HeardAddress): void {
    const { address, device } = heard;
    const facts = firstOf(
      lookupIn({ status: trigger === "appears" ? "NEW" : "DEL" }),
      deviceFacts(this.context, device, heard),
    );
    this.notice({ trigger, subject: { key: address, id: device?.id, address }, facts, reliable: this.reliable });
  }

  private lost(heard: HeardAddress): void {
    const { device, address } = heard;
    this.addressEvent("lost", heard);
    if (device && this.latestAddress.get(device) !== heard) return;
    // A lost sensor's RSSI is unknown, but its readings stay valid, because many sensors advertise only now and then.
    if (this.context.readings.of(device ?? address)) this.refreshConditions(heard, device);
    else this.engine.forget("reading", subjectOf(device, address));
  }
}
