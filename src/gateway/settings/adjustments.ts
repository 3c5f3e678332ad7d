// `adjustments.json`: what was said about single scanners on the web page.

import { z } from "zod";
import { parseEntry } from "../../config/added.ts";
import { adjustmentShape } from "../../config/schema.ts";
import type { DataFolder } from "../../io/storage/disk.ts";
import { FileWithSpare } from "../../io/storage/file-with-spare.ts";
import { InputError } from "../../support/errors.ts";
import type { Log } from "../../support/log.ts";
import { type Adjustment, adjustmentFor } from "../scanning/scanner-entry.ts";
import { StoredSetting } from "./stored-setting.ts";

const VERSION = 1 as const;
const schema = z.object({
  version: z.literal(VERSION),
  scanners: z.array(
    z.object({
      name: z.string(),
      room: z.string().optional(),
      rssi_offset: z.number().optional(),
      min_rssi: z.number().optional(),
      needed: z.boolean().optional(),
    }),
  ),
});

const KEYS = ["room", "rssi_offset", "min_rssi", "needed"] as const;
type Key = (typeof KEYS)[number];

/** `null` and empty text take a setting back. */
export type AdjustmentFields = { readonly [key in Key]?: string | number | boolean | null | undefined };

export class Adjustments {
  readonly stored: StoredSetting<z.output<typeof schema>>;

  constructor(
    private readonly configured: readonly Adjustment[],
    folder: DataFolder,
    log: Log,
    private readonly addressOf: (scanner: string) => string | undefined = () => undefined,
  ) {
    const words = { what: "The scanners' settings from the web page", redo: "set them again" };
    const file = new FileWithSpare(folder, "adjustments", VERSION, schema, log);
    this.stored = new StoredSetting(file, { version: VERSION, scanners: [] }, words, log);
  }

  /** The config's and the page's together. Where both set a key, the config wins. */
  all(): Adjustment[] {
    const names = new Set([...this.configured, ...this.stored.content.scanners].map(({ name }) => name));
    return [...names].map((name) =>
      this.merged(
        name,
        this.configured.find((one) => one.name === name),
      ),
    );
  }

  of(scanner: string): Adjustment {
    return this.merged(scanner, this.configuredFor(scanner));
  }

  private merged(name: string, configured: Adjustment | undefined): Adjustment {
    return { ...this.stored.content.scanners.find((one) => one.name === name), ...configured, name };
  }

  private configuredFor(name: string): Adjustment | undefined {
    return adjustmentFor({ name, address: () => this.addressOf(name) }, this.configured);
  }

  /** The keys that the config file sets for a scanner. */
  fixedKeys(scanner: string): Key[] {
    const configured = this.configuredFor(scanner);
    return KEYS.filter((key) => configured?.[key] !== undefined);
  }

  set(name: string, fields: AdjustmentFields): Promise<void> {
    return this.stored.change((content) => {
      const fixed = this.fixedKeys(name).find((key) => fields[key] !== undefined);
      if (fixed) throw new InputError(`The config file sets this scanner's ${fixed}. Change it there.`);
      const old = content.scanners.find((scanner) => scanner.name === name);
      const typed = Object.entries({ ...old, ...fields, name })
        .filter(([, value]) => (value ?? "") !== "")
        .map(([key, value]) => [key, String(value)]);
      const entry = { ...parseEntry(z.strictObject(adjustmentShape), Object.fromEntries(typed)), name };
      const others = content.scanners.filter((scanner) => scanner !== old);
      return { ...content, scanners: typed.length > 1 ? [...others, entry] : others };
    });
  }
}
