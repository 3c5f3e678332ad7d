import { DateTime, FixedOffsetZone } from "luxon";

/** Local time. A fixed offset and locale keep luxon away from Intl, whose time zone data costs 9 MB of memory. */
export function localTime(unixMs: number): DateTime {
  const zone = FixedOffsetZone.instance(-new Date(unixMs).getTimezoneOffset());
  return DateTime.fromMillis(unixMs, { zone, locale: "en-US" });
}

/** ISO 8601 to the second, with the local offset. */
export function isoTime(unixMs: number): string {
  const text = localTime(Math.floor(unixMs / 1000) * 1000).toISO({ suppressMilliseconds: true });
  return text?.replace("Z", "+00:00") ?? "";
}
