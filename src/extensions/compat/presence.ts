// Emulates the `<path>/<room>/<MAC>` messages of andrewjfreyer's presence: one for each probe, with every value a
// string.

import { DateTime } from "luxon";
import { normalAddress } from "../../advert/address.ts";
import type { DeviceView } from "../../engine/views.ts";
import type { ExtensionContext } from "../../gateway/extension.ts";
import type { ToolSettings } from "./config.ts";

/** Formats a time as `date` does with `%a %b %d %Y %H:%M:%S GMT%z (%Z)`. */
function timestamp(unixMs: number): string {
  const time = DateTime.fromMillis(unixMs, { locale: "en-US" });
  // Several locales are tried, because each has abbreviations only for the time zones near it.
  const zone = ["en-US", "en-GB", "en-AU"]
    .map((locale) => time.setLocale(locale).offsetNameShort)
    .find((name) => !/\d/.test(name ?? "0"));
  return `${time.toFormat("EEE MMM dd yyyy HH:mm:ss 'GMT'ZZZ")} (${zone ?? time.toFormat("ZZZ").replace(/00$/, "")})`;
}

export function emulatePresence(
  { home, prober, mqtt, clock }: ExtensionContext,
  settings: ToolSettings<"presence">,
): void {
  const spellings = new Map(settings.addresses.map((typed) => [normalAddress(typed), typed]));
  const publish = (device: DeviceView, tookMs: number) => {
    const { state, confidence, info } = home.report(device.id);
    const address = device.settings.classic?.[0] ?? device.settings.mac?.[0];
    if (state === "unknown" || !address) return;
    const message = {
      confidence: String(confidence),
      name: info.name ?? "Unknown",
      scan_duration_ms: String(Math.round(tookMs)),
      timestamp: timestamp(clock.wall()),
    };
    const topic = `${settings.topic}/${settings.room}/${spellings.get(address) ?? address}`;
    mqtt.connection.publish(topic, JSON.stringify(message), { qos: 0, retain: false });
  };
  prober.on("probed", (device, { outcome, tookMs }) => outcome !== "error" && publish(device, tookMs));
  home.on("device", ({ device, before }) => {
    const byProbe = device.settings.probing?.alsoAdvertises === false;
    if (device.presence.state !== before.state && !byProbe) publish(device, 0);
  });
}
