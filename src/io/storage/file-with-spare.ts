import type { z } from "zod";
import type { Log } from "../../support/log.ts";
import type { DataFolder } from "./disk.ts";
import { type Stored, VersionedFile } from "./versioned-file.ts";

/** `NAME.json` with a copy in `NAME.spare.json`, for what the user has entered: unlike state, it cannot be learned again. */
export class FileWithSpare<Content extends { version: number }> {
  private readonly file: VersionedFile<Content>;
  private readonly spare: VersionedFile<Content>;

  constructor(
    folder: DataFolder,
    private readonly name: string,
    version: Content["version"],
    schema: z.ZodType<Content>,
    private readonly log: Log,
  ) {
    this.file = new VersionedFile(folder, `${name}.json`, version, schema);
    this.spare = new VersionedFile(folder, `${name}.spare.json`, version, schema);
  }

  get path(): string {
    return this.file.path;
  }

  /** It leaves the files alone, so a command can call it beside the gateway. There is a `fault` if neither can be used. */
  peek(): Stored<Content> {
    const [main, spare] = [this.file.read(), this.spare.read()];
    const content = main.content ?? spare.content;
    const fault = main.fault ? `${this.file.path} ${main.fault}` : spare.fault && `${this.spare.path} ${spare.fault}`;
    if (content) return { content };
    return fault ? { fault: `${fault}, and there is no other copy to use` } : {};
  }

  /** Mends a copy that is damaged, missing or behind, if the other can be used. `what` names the content in the log. */
  async load(what: string): Promise<Stored<Content>> {
    const stored = this.peek();
    if (!stored.content) return stored;
    const [main, spare] = [this.file.readOrSetAside(this.log), this.spare.readOrSetAside(this.log)];
    if (!main && spare) this.log.warn(`${what} were restored from ${this.spare.path}.`);
    if (JSON.stringify(main) !== JSON.stringify(spare))
      await this.save(stored.content).catch((error) => this.log.warn(error.message));
    return stored;
  }

  /** Rejects with the cause and cure if nothing was saved. */
  async save(content: Content): Promise<void> {
    await this.file.write(content);
    await this.spare.write(content).catch((error) => this.log.warn(error.message));
  }

  /** What to do about a fault. `redo` says how the content is entered again. */
  cure(redo: string): string {
    const { name } = this;
    return `Make the file readable, restore it from a backup, or delete ${name}.json and ${name}.spare.json and ${redo}.`;
  }
}
