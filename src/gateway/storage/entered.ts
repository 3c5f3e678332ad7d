// The formats of the files that hold what the owner has entered, and their earlier versions.

import { z } from "zod";
import type { Config } from "../../config/complete.ts";
import { NO_IDS } from "../../engine/settings/removed.ts";
import { type Entered, type ResolvedSettings, resolveSettings } from "../../engine/settings/resolve.ts";
import type { DataFolder } from "../../io/storage/disk.ts";
import type { OwnRadio } from "../../presence/known-scanners.ts";
import type { Log } from "../../support/log.ts";
import { filesOf } from "./catalogue.ts";
import { type SettingFormat, StoredSetting } from "./stored-setting.ts";

const list = <Item extends z.ZodType>(item: Item) => z.array(item).readonly();
const text = z.string().optional();
const decibels = z.number().min(-255).max(255);

const devicesSchema = z.object({
  version: z.literal(1),
  devices: list(z.object({ id: z.string() }).catchall(z.union([z.string(), z.array(z.string())]))),
});

const peopleSchema = z.object({
  version: z.literal(1),
  people: list(
    z.object({
      id: z.string().regex(/^[a-z0-9_]+$/),
      name: z.string(),
      devices: list(z.string()),
      configured: list(z.string()).optional(),
    }),
  ),
});

const adjustment = z.object({
  room: text,
  rssi_offset: z.number().optional(),
  min_rssi: z.number().optional(),
  needed: z.boolean().optional(),
});
/** The name that a scanner had in version 1 is its id. `node` is the id that the hub's own radio had. */
const byName = adjustment.extend({ name: z.string() }).transform(({ name, ...rest }) => ({ id: name, ...rest }));
const adjustmentsSchema = z.object({
  version: z.literal([1, 2]),
  node: text,
  scanners: list(z.union([adjustment.extend({ id: z.string() }), byName])),
});

/** Version 1 has no `room_id`, as every room's id was made from its name. */
const walksSchema = z.object({
  version: z.literal([1, 2]),
  node: z.string(),
  walks: list(
    z.object({
      room: z.string().min(1),
      room_id: z
        .string()
        .regex(/^[a-z0-9_]+$/)
        .optional(),
      source: z.enum(["walk", "recording", "correction"]),
      at: z.number(),
      device: text,
      device_offset: decibels.optional(),
      scanners: list(z.object({ name: z.string(), room: text, room_id: text, rssi_offset: decibels.optional() })),
      readings: list(z.tuple([z.number().min(0).max(1e9), z.int().min(0), decibels]).readonly()),
    }),
  ),
});

const removedSchema = z.object({
  version: z.literal(1),
  devices: list(z.string()),
  people: list(z.string()),
  restored: z.boolean().optional(),
});

export class EnteredFiles {
  readonly parts: { readonly [Part in keyof Entered]: StoredSetting<Entered[Part]> };

  constructor(
    readonly folder: DataFolder,
    radio: OwnRadio,
    log: Log,
  ) {
    const open = <Content extends { version: number }, Value>(format: SettingFormat<Content, Value>) =>
      new StoredSetting(format, folder, log);
    this.parts = {
      devices: open({
        name: "devices",
        schema: devicesSchema,
        what: "The devices that were added on the web page",
        loss: "The devices that were added on the web page are not tracked, so the house is not called empty.",
        redo: "add the devices again",
        read: (content): Entered["devices"] => content?.devices ?? [],
        write: (devices) => ({ devices }),
      }),
      people: open({
        name: "people",
        schema: peopleSchema,
        what: "The people that were added on the web page",
        loss: "The people that were added on the web page are not in use.",
        redo: "add them again",
        read: (content): Entered["people"] => content?.people ?? [],
        write: (people) => ({ people }),
      }),
      adjustments: open({
        name: "adjustments",
        schema: adjustmentsSchema,
        what: "The scanners' settings from the web page",
        loss: "The scanners' settings from the web page are not in use.",
        redo: "set them again",
        read: (content): Entered["adjustments"] =>
          content?.scanners.map((one) => ({ ...one, id: radio.idIn(content.node ?? radio.id, one.id) })) ?? [],
        write: (scanners) => ({ node: radio.id, scanners }),
      }),
      walks: open({
        name: "rooms",
        schema: walksSchema,
        what: "The walks",
        loss: "Rooms go by the nearest scanner.",
        redo: "walk the rooms again",
        read: (content): Entered["walks"] =>
          content?.walks.map((walk) => {
            const today = (name: string) => (walk.source === "recording" ? name : radio.idIn(content.node, name));
            // A hub with no room of its own is in one that is named after it.
            const scanners = walk.scanners.map((one) =>
              today(one.name) === one.name ? one : { ...one, name: radio.id, room: one.room && today(one.room) },
            );
            return { ...walk, scanners };
          }) ?? [],
        write: (walks) => ({ node: radio.id, walks }),
      }),
      removed: open({
        name: "removed",
        schema: removedSchema,
        what: "The ids of removed devices and people",
        loss: "A broker's old messages about them may be taken for a loss.",
        redo: "delete it",
        read: (content): Entered["removed"] => content ?? NO_IDS,
        write: ({ devices, people, restored }) => ({ devices, people, restored }),
      }),
    };
  }

  /** It leaves the files alone, so a command can call it beside the gateway. */
  peek(): this {
    for (const part of Object.values(this.parts)) part.peek();
    return this;
  }

  resolve(config: Config, before?: ResolvedSettings): ResolvedSettings {
    const { devices, people, adjustments, walks, removed } = this.parts;
    const entered = {
      devices: devices.value,
      people: people.value,
      adjustments: adjustments.value,
      walks: walks.value,
      removed: removed.value,
    };
    const unread = {
      devices: devices.problem,
      people: people.problem,
      adjustments: adjustments.problem,
      walks: walks.problem,
      removed: removed.problem,
    };
    return resolveSettings(config, entered, unread, before);
  }

  /** Copies the walks aside before they are undone, since they took their owner some minutes. Returns where to. */
  async keepWalks(): Promise<string | undefined> {
    const [file, undone] = filesOf(this.folder, "rooms", walksSchema);
    const { content } = file.read();
    if (content?.walks.length) await undone?.write(content, "compact");
    return undone?.path;
  }
}
