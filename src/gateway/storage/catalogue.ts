// Everything that a hub keeps under `data_dir`. Its stores, backup and restore, and the manual's table follow from this.

import type { z } from "zod";
import type { DataFolder } from "../../io/storage/disk.ts";
import { VersionedFile } from "../../io/storage/versioned-file.ts";

interface CatalogueEntry {
  /** What the owner has `entered` cannot be had again. What is `learned` can, in time. */
  readonly kind: "entered" | "learned" | "journal";
  /** The version that is written. Every earlier one is still read. */
  readonly version: number;
  /** A second file, `NAME.spare.json` as a copy, or `NAME.undone.json` with what was undone. */
  readonly second?: "spare" | "undone";
}

export const CATALOGUE = {
  devices: { kind: "entered", version: 1, second: "spare" },
  people: { kind: "entered", version: 2, second: "spare" },
  adjustments: { kind: "entered", version: 3, second: "spare" },
  broker: { kind: "entered", version: 1, second: "spare" },
  rooms: { kind: "entered", version: 2, second: "undone" },
  household: { kind: "entered", version: 1, second: "spare" },
  evidence: { kind: "entered", version: 1, second: "spare" },
  removed: { kind: "entered", version: 1 },
  state: { kind: "learned", version: 6 },
  scanners: { kind: "learned", version: 3 },
  redundancy: { kind: "learned", version: 2 },
  motion: { kind: "learned", version: 1, second: "undone" },
  areas: { kind: "learned", version: 1 },
  events: { kind: "learned", version: 1 },
  pairing: { kind: "learned", version: 1 },
  journal: { kind: "journal", version: 2 },
} as const satisfies Record<string, CatalogueEntry>;

export type StoredName = keyof typeof CATALOGUE;

/** The paths of an entry below `data_dir`. A folder's ends with a slash. */
export function pathsOf(name: StoredName): string[] {
  const { kind, second }: CatalogueEntry = CATALOGUE[name];
  return kind === "journal" ? [`${name}/`] : [`${name}.json`, ...(second ? [`${name}.${second}.json`] : [])];
}

/** `data_dir` may be a folder that other things are kept in too. */
export function isCatalogued(path: string): boolean {
  const paths = (Object.keys(CATALOGUE) as StoredName[]).flatMap(pathsOf);
  return paths.some((own) => (own.endsWith("/") ? path.startsWith(own) : path === own));
}

/** An entry's file, and its second one if it has that. */
export function filesOf<Content extends { version: number }>(
  folder: DataFolder,
  name: StoredName,
  schema: z.ZodType<Content>,
) {
  const files = pathsOf(name).map((path) => new VersionedFile(folder, path, CATALOGUE[name].version, schema));
  return files as [VersionedFile<Content>, VersionedFile<Content>?];
}
