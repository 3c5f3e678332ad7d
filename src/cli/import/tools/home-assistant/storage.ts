// Reads Home Assistant's `.storage`. It holds every integration's passwords, so nothing here may reach a note or an error.

import { join } from "node:path";
import { z } from "zod";
import { ConfigSource } from "../../../../config/source.ts";
import { readTextFile } from "../../../../support/encoding.ts";
import { InputError } from "../../../../support/errors.ts";
import { parseObject } from "../../../../support/json.ts";
import type { InputEntry } from "../../input/entry.ts";
import type { Input } from "../../input/input.ts";

/** The entity registry of a large house has tens of megabytes. */
const LARGEST_FILE = 200 * 1024 * 1024;
const DOMAINS = ["private_ble_device", "ibeacon", "bermuda"] as const;

const domain = z.enum(DOMAINS);
const text = z.string().nullish().catch(undefined);

/** A row that does not fit its schema belongs to another integration. */
const FILES = {
  entries: [
    "core.config_entries",
    z.object({
      domain,
      entry_id: text,
      title: text,
      disabled_by: z.unknown().optional(),
      data: z.unknown().optional(),
      options: z.unknown().optional(),
    }),
  ],
  devices: [
    "core.device_registry",
    z.object({
      id: text,
      name: text,
      name_by_user: text,
      disabled_by: z.unknown().optional(),
      identifiers: z
        .array(z.unknown())
        .transform((all) =>
          all.flatMap((one) => (z.tuple([domain, z.string()]).safeParse(one).success ? [one as [string, string]] : [])),
        )
        .refine((ours) => ours.length > 0),
    }),
  ],
  entities: [
    "core.entity_registry",
    z.object({
      platform: domain,
      entity_id: z.string().startsWith("device_tracker."),
      unique_id: z.string(),
      name: text,
    }),
  ],
  items: ["person", z.object({ name: z.string(), device_trackers: z.array(z.string()) })],
} as const;

export type Row<List extends keyof typeof FILES> = z.output<(typeof FILES)[List][1]>;

export class Storage {
  constructor(private readonly input: Input) {}

  rows<List extends keyof typeof FILES>(list: List): Row<List>[] {
    const [name, schema] = FILES[list];
    if (!this.input.has(join(".storage", name))) return [];
    const file = parseObject(
      readTextFile(this.pathOf(list), (warning) => this.input.report.say(warning), LARGEST_FILE),
    );
    const rows = z.object({ data: z.object({ [list]: z.array(z.unknown()) }) }).safeParse(file).data?.data[list];
    if (!rows)
      throw new InputError(
        `${this.pathOf(list)}: this is not the JSON that Home Assistant writes. Copy the file again.`,
      );
    return rows.flatMap((row) => schema.safeParse(row).data ?? []) as Row<List>[];
  }

  /** Makes an entry of one integration's settings, so that those are accounted for like any other tool's. */
  entry(list: keyof typeof FILES, label: string, settings: unknown): InputEntry {
    const source = new ConfigSource(this.pathOf(list));
    source.tree = settings;
    return this.input.track({ source, label: (path) => (path.length > 0 ? `${path.join(".")} of ${label}` : label) });
  }

  private pathOf(list: keyof typeof FILES): string {
    return join(this.input.folder, ".storage", FILES[list][0]);
  }
}
