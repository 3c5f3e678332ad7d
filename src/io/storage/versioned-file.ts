import { join } from "node:path";
import type { z } from "zod";
import { codeOf, fileFault } from "../../support/errors.ts";
import { parseObject } from "../../support/json.ts";
import type { Log } from "../../support/log.ts";
import type { DataFolder, Disk } from "./disk.ts";

/** `fault` says why a file that exists cannot be used. If there is no file, both fields are missing. */
export interface Stored<Content> {
  readonly content?: Content;
  readonly fault?: string;
}

/** A JSON file with a `version`, which is either whole or not there, whenever the power is cut. */
export class VersionedFile<Content extends { version: number }> {
  readonly path: string;
  private readonly disk: Disk;
  private writes: Promise<unknown> = Promise.resolve();

  constructor(
    folder: DataFolder,
    name: string,
    private readonly version: Content["version"],
    private readonly schema: z.ZodType<Content>,
  ) {
    this.path = join(folder.path, name);
    this.disk = folder.disk;
  }

  /** Reading never changes the file, even one that is corrupt. */
  read(): Stored<Content> {
    try {
      return this.parse(this.disk.read(this.path));
    } catch (error) {
      const isMissing = codeOf(error) === "ENOENT" || codeOf(error) === "ENOTDIR";
      return isMissing ? {} : { fault: `cannot be read (${fileFault(error)})` };
    }
  }

  /** For a file that can be done without. One that cannot be used is set aside, with a warning. */
  readOrSetAside(log: Log): Content | undefined {
    const { content, fault } = this.read();
    if (fault) log.warn(`${this.path} ${fault}. ${this.setAside()} Starting without it.`);
    return content;
  }

  /** Reads text of this file's format that comes from elsewhere. */
  parse(text: string): Stored<Content> {
    const object = parseObject(text.trim());
    const content = this.schema.safeParse(object).data;
    const isNewer = typeof object?.version === "number" && object.version > this.version;
    return content ? { content } : { fault: isNewer ? "was written by a newer inrange" : "is corrupt" };
  }

  /** Writes happen in the order asked. Rejects with the cause and cure. */
  write(content: Content, layout?: "compact"): Promise<void> {
    const text = `${JSON.stringify(content, undefined, layout ? 0 : 1)}\n`;
    const done = this.writes
      .then(() => this.disk.replace(this.path, text))
      .catch((error) => {
        throw new Error(`${this.path} cannot be written: ${fileFault(error)}.`);
      });
    this.writes = done.catch(() => {});
    return done;
  }

  /** Keeps the next write from destroying the file. Returns a sentence that says what became of it. */
  setAside(): string {
    try {
      return `It was set aside as ${this.disk.setAside(this.path)}.`;
    } catch (error) {
      return `It could not be set aside: ${fileFault(error)}.`;
    }
  }
}
