import { withAdded } from "../../config/added.ts";
import type { Config } from "../../config/complete.ts";
import type { DataFolder } from "../../io/storage/disk.ts";
import { type Clock, Timer } from "../../support/clock.ts";
import { InputError } from "../../support/errors.ts";
import type { Log } from "../../support/log.ts";
import { SerialQueue } from "../../support/serial-queue.ts";
import { freeName, slug } from "../../support/text.ts";
import type { Home } from "../home.ts";
import type { RestoredState, SavedDevice } from "../state/format.ts";
import { AddedDevices, type AddedEntry } from "./added-store.ts";

const MOST_ADDED = 1000;
const LONGEST_QUEUE = 100;
const READ_AGAIN_MS = 5000;

type Fields = Readonly<Record<string, unknown>>;

/** Values are kept as text, as in the config. `null` and empty text remove a setting. */
function asTyped(fields: Fields): Record<string, string | string[]> {
  const typed = (key: string, value: unknown): string => {
    if (["string", "number", "boolean"].includes(typeof value)) return String(value);
    throw new InputError(`${key.slice(0, 20)} should be text, a number, true or false.`);
  };
  const given = Object.entries(fields).filter(([, value]) => value !== null && value !== undefined && value !== "");
  return Object.fromEntries(
    given.map(([key, value]) => [
      key,
      Array.isArray(value) ? value.map((item) => typed(key, item)) : typed(key, value),
    ]),
  );
}

/** The devices that a home tracks: those of the config, and those added on the web page or over MQTT. */
export class DeviceRegistry {
  /** The cause and cure, while the added devices cannot be read. */
  problem: string | undefined;
  /** For an added device that the config has taken over under another id, that id. */
  successors: ReadonlyMap<string, string> = new Map();
  private readonly store: AddedDevices;
  private readonly retry: Timer;
  private readonly queue = new SerialQueue(LONGEST_QUEUE);
  private entries: readonly AddedEntry[] = [];
  private restored: RestoredState | undefined;
  private inUse = new Map<string, AddedEntry>();

  constructor(
    private config: Config,
    private readonly home: Home,
    folder: DataFolder,
    clock: Clock,
    private readonly log: Log,
  ) {
    this.store = new AddedDevices(folder, log);
    this.retry = new Timer(clock, () => void this.load());
  }

  start(restored: RestoredState | undefined): Promise<void> {
    this.restored = restored;
    return this.load("start");
  }

  stop(): void {
    this.retry.cancel();
  }

  /** What was saved of the devices that cannot be read just now, so that what they have learned is not lost. */
  get unreadState(): SavedDevice[] {
    return this.restored?.devices.filter(({ id }) => !this.home.devices.has(id)) ?? [];
  }

  reload(config: Config): void {
    this.config = config;
    this.apply();
  }

  /** As it was typed, if it was added here. It may hold a key. */
  entryOf(id: string): AddedEntry | undefined {
    return this.inUse.get(id);
  }

  /** Devices, people and the host's sensors share one set of ids. */
  isTaken(id: string): boolean {
    const { home, entries, config } = this;
    const others = [...entries, ...config.extensions.entities];
    return home.devices.has(id) || home.people.all.has(id) || others.some((other) => other.id === id);
  }

  /** Resolves with the id. Without a name of its own, it gets `fallbackName`, numbered if need be. */
  add(fields: Fields, fallbackName = ""): Promise<string> {
    return this.change(() => {
      if (this.entries.length >= MOST_ADDED)
        throw new InputError(
          `${MOST_ADDED} devices have been added, which is the limit. Remove some, or list them in the config.`,
        );
      const taken = (id: string) => this.isTaken(id);
      const typed = asTyped(fields);
      const person = this.home.people.all.get(String(typed.id));
      if (person) throw new InputError(`The id ${person.id} is taken, by "${person.settings.name}".`);
      const name = String(typed.name ?? typed.id ?? freeName(fallbackName, taken));
      const entry = { ...typed, name, id: String(typed.id ?? slug(freeName(name, taken))) };
      return { entry, entries: [...this.entries, entry] };
    });
  }

  /** The id stays, so that Home Assistant keeps the entity and its history. */
  update(id: unknown, fields: Fields): Promise<string> {
    return this.change(() => {
      const old = this.editable(id);
      const entry: AddedEntry = { ...asTyped({ ...old, ...fields }), id: old.id };
      if (entry.name === undefined) throw new InputError("name: is empty. Give it one.");
      // Last, so that a clash is blamed on it and not on the other.
      const checked = [...this.entries.filter((other) => other !== old), entry];
      return { entry, checked, entries: this.entries.map((other) => (other === old ? entry : other)) };
    });
  }

  remove(id: unknown): Promise<string> {
    return this.change(() => {
      const unused = this.home.devices.has(String(id)) ? undefined : this.entries.find((other) => other.id === id);
      const entry = unused ?? this.editable(id);
      return { entry, entries: this.entries.filter((other) => other !== entry) };
    });
  }

  private async load(first?: "start"): Promise<void> {
    const { entries, problem } = await this.store.load();
    this.entries = entries;
    this.problem = problem;
    if (problem) {
      this.log.error(problem);
      this.retry.set(READ_AGAIN_MS);
      this.home.setUnread("devices", "devices.json cannot be read");
      if (first) this.apply(this.restored);
      return;
    }
    if (!first) this.log.info(`${this.store.path} can be read again`);
    this.apply(first ? this.restored : { devices: this.unreadState, downtime: Infinity });
    this.restored = undefined;
    this.home.setUnread("devices", undefined);
  }

  private editable(id: unknown): AddedEntry {
    const entry = this.inUse.get(String(id));
    if (entry) return entry;
    throw new InputError(
      this.home.devices.has(String(id))
        ? "That device is in the config file. Change it there."
        : "No device has that id.",
    );
  }

  /** One at a time, and saved before it takes effect, so that what was confirmed is never lost. */
  private change(plan: () => { entry: AddedEntry; entries: AddedEntry[]; checked?: AddedEntry[] }): Promise<string> {
    const done = this.queue.add(async () => {
      // Saving now would overwrite the devices that cannot be read.
      if (this.problem) throw new InputError(this.problem);
      const { entry, entries, checked = entries } = plan();
      const refusal = withAdded(this.config, checked).leftOut.get(entry);
      if (refusal) throw new InputError(refusal);
      await this.store.save(entries);
      this.entries = entries;
      this.apply();
      this.log.info(
        `The device ${entry.id} was ${entries.includes(entry) ? "saved to" : "removed from"} ${this.store.path}`,
      );
      return entry.id;
    });
    return done ?? Promise.reject(new InputError("Too many changes are waiting. Try again in a moment."));
  }

  private apply(restored?: RestoredState): void {
    const { devices, leftOut, successors } = withAdded(this.config, this.entries);
    this.successors = successors;
    this.inUse = new Map(this.entries.filter((entry) => !leftOut.has(entry)).map((entry) => [entry.id, entry]));
    for (const entry of this.entries)
      if (leftOut.has(entry))
        this.log.warn(`${this.store.path}: ${entry.id} is kept, but not used. ${leftOut.get(entry)}`);
    this.home.setDevices(devices, restored);
  }
}
