import type { ScannerRow } from "../api/answers.ts";

/** Each colour has enough contrast in both themes, and adjacent ones also differ for the colour-blind. */
const SERIES = ["#12967f", "#c9720c", "#4b7fe0", "#c4569b", "#87861c", "#8f6ad8"];

/**
 * A scanner and its room have the same colour in every chart. One that no longer exists gets the first unused colour.
 */
export function colourOf(scanners: readonly ScannerRow[], key: "name" | "room", value: string | undefined): string {
  const index = [...scanners]
    .sort((a, b) => a.name.localeCompare(b.name))
    .findIndex((scanner) => scanner[key] === value);
  return SERIES[(index < 0 ? scanners.length : index) % SERIES.length] ?? "gray";
}
