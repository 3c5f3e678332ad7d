const twoDigits = (value: number) => String(value).padStart(2, "0");

/**
 * ISO 8601 to the second, with the local offset. Every log line and arrival needs one, so it does without luxon, which
 * would cost each hub a megabyte.
 */
export function isoTime(unixMs: number): string {
  const ahead = -Math.round(new Date(unixMs).getTimezoneOffset());
  const local = new Date(Math.floor(unixMs) + ahead * 60_000);
  if (Number.isNaN(local.getTime())) return "";
  const offset = `${twoDigits(Math.floor(Math.abs(ahead) / 60))}:${twoDigits(Math.abs(ahead) % 60)}`;
  return `${local.toISOString().slice(0, -".000Z".length)}${ahead < 0 ? "-" : "+"}${offset}`;
}

/** The local date and time, such as `2026-12-24 22:15:07`. */
export const dateAndTime = (unixMs: number) => isoTime(unixMs).slice(0, 19).replace("T", " ");

/** Local time, such as `22:15:07`. */
export const timeOfDay = (unixMs: number) => isoTime(unixMs).slice(11, 19);
