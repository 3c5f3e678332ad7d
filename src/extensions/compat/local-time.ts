import { DateTime, FixedOffsetZone } from "luxon";

/** Local time. A fixed offset and locale keep luxon away from Intl, whose time zone data costs 9 MB of memory. */
export function localTime(unixMs: number): DateTime {
  const zone = FixedOffsetZone.instance(-new Date(unixMs).getTimezoneOffset());
  return DateTime.fromMillis(unixMs, { zone, locale: "en-US" });
}
