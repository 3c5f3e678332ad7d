// Checks that the radio scans, and that each configured device is heard.

import { hasSignal } from "../../advert/advertisement.ts";
import { DeviceMatcher } from "../../advert/device-matcher.ts";
import { Evidence } from "../../advert/trackable/evidence.ts";
import { doubtAboutUnheard, flawIn } from "../../advert/trackable/verdict.ts";
import type { Config } from "../../config/complete.ts";
import type { DeviceConfig } from "../../config/devices.ts";
import { chooseDriver } from "../../scanners/radio/drivers.ts";
import { listenFor } from "../../scanners/radio/listen-once.ts";
import { type Clock, sleep } from "../../support/clock.ts";
import { messageOf } from "../../support/errors.ts";
import { formatDuration } from "../../support/text.ts";
import { type Diagnosis, failure, ok, warning } from "./finding.ts";

const MOST_ADDRESSES = 5000;

export interface RadioCheck {
  readonly findings: Diagnosis[];
  /** The strongest RSSI of each device that was heard. Missing if the radio did not listen. */
  readonly heard?: Map<DeviceConfig, number | undefined>;
}

export async function checkRadio(config: Config, listenMs: number, clock: Clock): Promise<RadioCheck> {
  const driver = await chooseDriver(config.bluetooth, clock);
  if (!driver) return { findings: [ok("Adapter", "none is used: bluetooth.driver is none")] };
  const matcher = new DeviceMatcher(config.devices, (device) => device);
  const heard = new Map<DeviceConfig, number | undefined>();
  const evidence = new Evidence(MOST_ADDRESSES);
  let adverts = 0;
  try {
    await listenFor(driver, clock, {
      until: () => sleep(clock, listenMs),
      advert(advert) {
        adverts++;
        evidence.note(advert, clock.now());
        for (const device of matcher.identify(advert)) {
          const best = heard.get(device);
          heard.set(device, hasSignal(advert.rssi) ? Math.max(best ?? -Infinity, advert.rssi) : best);
        }
      },
    });
  } catch (error) {
    return { findings: [failure("Adapter", messageOf(error))] };
  }
  const rate =
    adverts > 0
      ? ok("Advert rate", `${((adverts / listenMs) * 1000).toFixed(1)} a second`)
      : warning(
          "Advert rate",
          `nothing was heard in ${formatDuration(listenMs)}. Hold a phone close; move the adapter away from USB 3 ports.`,
        );
  const flaws = config.devices.flatMap((device) => {
    const flaw = flawIn(evidence, device);
    return flaw ? [warning(`Identity of ${device.id}`, flaw.detail)] : [];
  });
  return {
    findings: [ok("Adapter", `scanning with the ${driver.kind} driver, as ${driver.why}`), rate, ...flaws],
    heard,
  };
}

function whyUnheard(device: DeviceConfig): string {
  if (device.probing?.alsoAdvertises === false)
    return "It is only probed, which the running gateway does; its log says why if that fails.";
  if (device.home_assistant) return "Only a running hub can ask Home Assistant for its key, so look on the web page.";
  if (device.irk) return "Unlock it, and check that the key is this device's and is from after its last reset.";
  return (
    doubtAboutUnheard(device) ??
    "If it is nearby, check its battery, and compare its identity with what `inrange scan` shows."
  );
}

/** `published` is what a running gateway says of the device. */
export function checkDevice(
  device: DeviceConfig,
  heard: RadioCheck["heard"],
  published: string | undefined,
): Diagnosis {
  const subject = `Device ${device.id}`;
  const rssi = heard?.get(device);
  if (heard?.has(device)) {
    const gated = device.min_rssi !== undefined && (rssi === undefined || rssi < device.min_rssi);
    const signal = rssi === undefined ? "with no signal reading" : `at ${rssi} dBm`;
    return gated
      ? warning(
          subject,
          `heard ${signal}, which does not pass min_rssi (${device.min_rssi}). Lower that, or move closer.`,
        )
      : ok(subject, `heard ${signal}`);
  }
  if (published === device.payload_home) return ok(subject, "the running gateway has it at home");
  return warning(
    subject,
    heard ? `not heard. ${whyUnheard(device)}` : "not checked, as this node's radio did not listen.",
  );
}
