import { z } from "zod";
import type { DataFolder } from "../../io/storage/disk.ts";
import { FileWithSpare } from "../../io/storage/file-with-spare.ts";
import type { Stored } from "../../io/storage/versioned-file.ts";
import type { Log } from "../../support/log.ts";

const VERSION = 1 as const;

/** A device as it would be typed in the config. */
const entrySchema = z.object({ id: z.string() }).catchall(z.union([z.string(), z.array(z.string())]));
export type AddedEntry = { readonly id: string } & Readonly<Record<string, string | string[]>>;

const schema = z.object({ version: z.literal(VERSION), devices: z.array(entrySchema) });

export interface AddedList {
  readonly entries: AddedEntry[];
  /** The cause and cure, if there are files but none can be used. There may then be devices that are not listed. */
  readonly problem?: string;
}

/** `devices.json`: the devices that were added on the web page or over MQTT. */
export class AddedDevices {
  private readonly file: FileWithSpare<z.output<typeof schema>>;

  constructor(folder: DataFolder, log: Log) {
    this.file = new FileWithSpare(folder, "devices", VERSION, schema, log);
  }

  get path(): string {
    return this.file.path;
  }

  /** It leaves the files alone, so a command can call it beside the gateway. */
  peek(): AddedList {
    return this.listIn(this.file.peek());
  }

  async load(): Promise<AddedList> {
    return this.listIn(await this.file.load("The devices that were added on the web page"));
  }

  /** Rejects with the cause and cure if nothing was saved. */
  save(devices: readonly AddedEntry[]): Promise<void> {
    return this.file.save({ version: VERSION, devices: [...devices] });
  }

  private listIn({ content, fault }: Stored<z.output<typeof schema>>): AddedList {
    if (!fault) return { entries: content?.devices ?? [] };
    const loss = "The devices that were added on the web page are not tracked, so the house is not called empty.";
    return { entries: [], problem: `${fault}. ${loss} ${this.file.cure("add the devices again")}` };
  }
}
