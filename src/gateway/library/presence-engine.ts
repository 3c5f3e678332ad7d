// Presence for other programs: the same `Home` that the gateway runs, with the caller's events and the caller's time.

import { parseAddress } from "../../advert/address.ts";
import { advertBytes, NO_RSSI } from "../../advert/advertisement.ts";
import { sourceFromObject } from "../../config/from-object.ts";
import { configReader } from "../../config/load.ts";
import { resolveSettings, withoutProbes } from "../../engine/settings/resolve.ts";
import type { ScannerFeed } from "../../scanners/scanner.ts";
import { InputError } from "../../support/errors.ts";
import { SimulatedClock } from "../../support/simulated-clock.ts";
import { Home } from "../home.ts";
import { type PresenceView, viewOf } from "./presence-view.ts";

export interface HeardAdvert {
  readonly scanner: string;
  readonly address: string;
  readonly rssi?: number;
  /** The advertising data, as bytes or in hex. Beacons and names are recognised by it. */
  readonly data?: Uint8Array | string;
}

/** Each `at` is in milliseconds on the caller's own clock, from any origin. A time that goes back counts as the latest one. */
export interface PresenceEngine extends PresenceView {
  /** Also shows that the scanner has listened since its last call, unless it was down. */
  heard(at: number, advert: HeardAdvert): void;
  /** The scanner has listened up to now. Silence counts only as far as calls of this or `heard` vouch for it. */
  listening(at: number, scanner: string): void;
  down(at: number, scanner: string, problem?: string): void;
}

/** `settings` has the shape of the config file, of which `devices`, `presence` and `scanners.adjust` matter here. */
export function createPresenceEngine(settings: object): PresenceEngine {
  const { config } = configReader([]).buildConfig(sourceFromObject(settings, "settings"), ".");
  const clock = new SimulatedClock();
  const home = new Home(clock);
  home.configure(withoutProbes(resolveSettings(config)));
  const feeds = new Map<string, ScannerFeed>();
  let origin: number | undefined;

  const report = (at: number, name: string, tell: (feed: ScannerFeed) => void) => {
    if (!Number.isFinite(at)) throw new InputError("The time should be a number of milliseconds.");
    origin ??= at;
    clock.advanceTo(at - origin, "before timers due then");
    const feed = feeds.get(name) ?? home.attach({ name, room: name, kind: "program", check() {} });
    feeds.set(name, feed);
    tell(feed);
    home.take({ kind: "tick", flush: true });
    clock.advanceTo(clock.now());
  };
  return {
    ...viewOf(home),
    heard(at, { scanner, address, rssi = NO_RSSI, data = "" }) {
      const advert = { address: parseAddress(address), addressType: undefined, rssi, data: advertBytes(data) };
      report(at, scanner, (feed) => feed.advert(advert));
    },
    listening: (at, scanner) => report(at, scanner, (feed) => feed.alive()),
    down: (at, scanner, problem = "It is down.") => report(at, scanner, (feed) => feed.down(problem)),
  };
}
