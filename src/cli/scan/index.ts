// `inrange scan`: listens to the radio or reads a recording, and prints the devices or the adverts.

import { DeviceMatcher } from "../../advert/device-matcher.ts";
import { NearbyList } from "../../advert/nearby.ts";
import { flawIn } from "../../advert/trackable/verdict.ts";
import type { Config } from "../../config/complete.ts";
import type { DeviceConfig } from "../../config/devices.ts";
import { chooseDriver } from "../../scanners/radio/drivers.ts";
import { listenFor } from "../../scanners/radio/listen-once.ts";
import { formatLine, isAdvert, type RecordedAdvert } from "../../scanners/recordings/format.ts";
import { every, sleep, systemClock } from "../../support/clock.ts";
import { InputError } from "../../support/errors.ts";
import { LruMap } from "../../support/lru-map.ts";
import { clearProgress, progressLine } from "../../support/progress.ts";
import { count, formatDuration, printable } from "../../support/text.ts";
import { eachBatch } from "../shared/recording.ts";
import { type CommonOptions, durationFlag, print, readConfig, warn } from "../shared/setup.ts";
import { stopRequested } from "../shared/stopping.ts";
import { scanClassic } from "./classic.ts";
import { scanReport } from "./report.ts";

interface ScanOptions extends CommonOptions {
  readonly from?: string;
  readonly json?: boolean;
  readonly classic?: boolean;
  readonly duration?: string;
}

const USUAL_DURATION_MS = 10_000;
const MOST_ADDRESSES = 5000;

async function fromRadio(config: Config, options: ScanOptions, take: (advert: RecordedAdvert) => void): Promise<void> {
  const usual = options.json ? Infinity : USUAL_DURATION_MS;
  const ms = options.duration === undefined ? usual : durationFlag("--duration", options.duration);
  const clock = systemClock();
  const driver = await chooseDriver(config.bluetooth, clock);
  if (!driver)
    throw new InputError("bluetooth.driver is none, so there is no radio to scan with. Change it, or use --from.");
  if (options.classic) return scanClassic(driver, ms, new Set(config.devices.map(({ id }) => id)), clock);
  const stopped = stopRequested();
  const startedAt = clock.uptime();
  const show = progressLine();
  let adverts = 0;
  await listenFor(driver, clock, {
    until() {
      warn(
        ms === Infinity
          ? "Recording. Ctrl-C stops it."
          : `Listening for ${formatDuration(ms)}. Hold your device next to the adapter.`,
      );
      const from = clock.now();
      const share = () => (ms === Infinity ? undefined : (clock.now() - from) / ms);
      const stopShowing = every(clock, 200, () => show(share(), count(adverts, "advert")));
      return Promise.race([stopped, sleep(clock, ms)])
        .then(stopShowing)
        .then(clearProgress);
    },
    advert(advert) {
      adverts++;
      take({ ...advert, t: (clock.uptime() - startedAt) / 1000, scanner: config.node.name });
    },
  });
}

export async function scan(options: ScanOptions): Promise<void> {
  const { config } = await readConfig(options);
  const matcher = new DeviceMatcher(config.devices, (device) => device);
  const nearby = new NearbyList(MOST_ADDRESSES);
  const tracked = new LruMap<string, DeviceConfig>(MOST_ADDRESSES);

  const take = (advert: RecordedAdvert) => {
    if (options.json) return print(formatLine(advert));
    nearby.note(advert, advert.t * 1000, advert.scanner);
    const [device] = matcher.identify(advert);
    if (device) tracked.set(advert.address, device);
  };
  if (options.from === undefined) await fromRadio(config, options, take);
  else await eachBatch(options.from, (lines) => lines.filter(isAdvert).forEach(take));
  if (options.json || options.classic) return;
  const flaws = new Map(config.devices.map((device) => [device, flawIn(nearby.evidence, device)]));
  // A device whose identity is flawed is shown as any other, so that the better one can be copied.
  const trackedAs = (address: string) => {
    const device = tracked.get(address);
    return device && !flaws.get(device) ? device.name : undefined;
  };
  const heard = nearby.list().map((device) => ({ ...device, ...nearby.offer(device) }));
  const usedIds = [...config.devices, ...config.people, ...config.extensions.entities].map(({ id }) => id);
  print(scanReport(heard, trackedAs, usedIds));
  for (const [{ name }, flaw] of flaws) if (flaw) warn(printable(`Warning about ${name}: ${flaw.detail}`));
}
