import type { FileWithSpare } from "../../io/storage/file-with-spare.ts";
import type { Stored } from "../../io/storage/versioned-file.ts";
import { InputError } from "../../support/errors.ts";
import type { Log } from "../../support/log.ts";
import { SerialQueue } from "../../support/serial-queue.ts";

const LONGEST_QUEUE = 100;

export interface SettingWords {
  /** Such as "The people that were added on the web page". */
  readonly what: string;
  /** How they are entered again, such as "add them again". */
  readonly redo: string;
}

/** Something that was set on the web page. It changes one step at a time, and is saved before it takes effect. */
export class StoredSetting<Content extends { version: number }> {
  /** The cause and cure, while it cannot be read. */
  problem: string | undefined;
  private readonly queue = new SerialQueue(LONGEST_QUEUE);

  constructor(
    private readonly file: FileWithSpare<Content>,
    public content: Content,
    private readonly words: SettingWords,
    private readonly log: Log,
  ) {}

  /** It leaves the files alone, so a command can call it beside the gateway. */
  peek(): this {
    return this.take(this.file.peek());
  }

  async load(): Promise<this> {
    this.take(await this.file.load(this.words.what));
    if (this.problem) this.log.error(this.problem);
    return this;
  }

  /** `plan` returns the new content, or throws the reason to refuse. */
  change(plan: (content: Content) => Content | Promise<Content>): Promise<void> {
    const done = this.queue.add(async () => {
      // Saving now would overwrite what cannot be read.
      if (this.problem) throw new InputError(this.problem);
      const content = await plan(this.content);
      if (JSON.stringify(content) !== JSON.stringify(this.content)) await this.file.save(content);
      this.content = content;
    });
    return done ?? Promise.reject(new InputError("Too many changes are waiting. Try again in a moment."));
  }

  private take({ content, fault }: Stored<Content>): this {
    const { what, redo } = this.words;
    this.content = content ?? this.content;
    this.problem = fault && `${fault}. ${what} are not in use. ${this.file.cure(redo)} Then restart inrange.`;
    return this;
  }
}
