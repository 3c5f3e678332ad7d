import { parseEntry } from "../../config/added.ts";
import type { Config } from "../../config/complete.ts";
import { MOST_PEOPLE, peopleMistakes, personSchema, RESERVED_IDS } from "../../config/people.ts";
import type { DataFolder } from "../../io/storage/disk.ts";
import { InputError } from "../../support/errors.ts";
import type { Log } from "../../support/log.ts";
import { freeName, listed, slug } from "../../support/text.ts";
import type { DeviceRegistry } from "../devices/registry.ts";
import type { Home } from "../home.ts";
import type { SavedPerson } from "../state/format.ts";
import { type AddedPerson, addedPeople, currentEntries, withAddedPeople } from "./added-people.ts";

export interface PersonFields {
  readonly name?: string | undefined;
  readonly id?: string | undefined;
  readonly devices?: readonly string[] | undefined;
}

/** The people of a home: those of the config, and those added on the web page. */
export class PeopleRegistry {
  private readonly stored: ReturnType<typeof addedPeople>;

  constructor(
    private config: Config,
    private readonly home: Home,
    private readonly devices: DeviceRegistry,
    folder: DataFolder,
    private readonly log: Log,
  ) {
    this.stored = addedPeople(folder, log);
  }

  /** The cause and cure, while the added people cannot be read. */
  get problem(): string | undefined {
    return this.stored.problem;
  }

  /** What is wrong with the config's people, given the devices that there are. */
  get mistakes(): string[] {
    return this.devices.problem ? [] : peopleMistakes(this.config.people, [...this.home.devices.keys()]);
  }

  async start(saved: readonly SavedPerson[] | undefined): Promise<void> {
    await this.stored.load();
    this.reload(this.config, saved);
  }

  reload(config: Config, saved?: readonly SavedPerson[]): void {
    this.config = config;
    this.apply(saved);
    for (const mistake of this.mistakes) this.log.error(mistake);
    for (const { id, name, devices } of this.entries) {
      if (!this.home.people.all.has(id))
        this.log.warn(`${name} is kept, but not used: the config has taken the id ${id}.`);
      const gone = this.devices.problem ? [] : devices.filter((device) => !this.home.devices.has(device));
      if (gone.length > 0)
        this.log.warn(
          `${name} no longer has ${listed(gone)}: no device has that id. If it was renamed, give it to them again.`,
        );
    }
  }

  isConfigured(id: string): boolean {
    return this.config.people.some((person) => person.id === id);
  }

  /** The id that a new person of this name would get. */
  idFor(name: string): string {
    return slug(freeName(name, (id) => this.isTaken(id)));
  }

  /** Resolves with the id. */
  async add(fields: PersonFields): Promise<string> {
    const { name, devices, id: wanted } = parseEntry(personSchema, fields);
    let id = "";
    await this.change((people) => {
      if (people.length >= MOST_PEOPLE) throw new InputError(`${MOST_PEOPLE} people is the limit. Remove some.`);
      if (wanted === undefined && this.home.people.all.get(slug(name))?.settings.name === name)
        throw new InputError(`There is already someone called ${name}. Choose them, or give another name.`);
      id = wanted ?? this.idFor(name);
      if (this.isTaken(id)) throw new InputError(`The id ${id} is taken. Choose another.`);
      return this.giving(devices, id, [...people, { id, name, devices: [] }]);
    });
    return id;
  }

  /** The id stays, so that Home Assistant keeps the entities and their history. */
  update(id: string, fields: PersonFields): Promise<void> {
    return this.change((people) => {
      const old = this.editable(id, people);
      const { name, devices } = parseEntry(personSchema, { name: old.name, ...fields });
      const kept = fields.devices ? [] : old.devices;
      return this.giving(
        devices,
        id,
        people.map((one) => (one === old ? { id, name, devices: kept } : one)),
      );
    });
  }

  /** Their devices stay, and are nobody's. */
  remove(id: string): Promise<void> {
    return this.change((people) => {
      const old = this.editable(id, people);
      return people.filter((one) => one !== old);
    });
  }

  /** Gives a device to someone, or to nobody. */
  assign(device: string, owner: string | undefined): Promise<void> {
    return this.change((people) => {
      if (this.config.people.some(({ id, devices }) => id === owner && devices.includes(device))) return people;
      if (owner === undefined) return this.giving([device], undefined, people);
      const { name, devices: configured } = this.find(owner).settings;
      const isListed = people.some(({ id }) => id === owner);
      return this.giving(
        [device],
        owner,
        isListed ? people : [...people, { id: owner, name, devices: [], configured }],
      );
    });
  }

  /** Call once a device has been removed, so that a later one with the same id is not taken for it. */
  async forget(device: string): Promise<void> {
    if (this.stored.content.people.some(({ devices }) => devices.includes(device)))
      await this.change((people) => people.map((one) => without([device], one)));
  }

  ownerOf(id: string): string | undefined {
    const device = this.home.devices.get(id);
    return device && this.home.people.ownerOf(device)?.id;
  }

  find(id: string) {
    const person = this.home.people.all.get(id);
    if (!person) throw new InputError("Nobody has that id. For someone new, give their name as new_person.");
    return person;
  }

  private get entries(): AddedPerson[] {
    return currentEntries(this.config, this.stored.content.people, this.devices.successors);
  }

  private isTaken(id: string): boolean {
    return (
      RESERVED_IDS.includes(id) ||
      this.isConfigured(id) ||
      this.devices.isTaken(id) ||
      this.stored.content.people.some((person) => person.id === id)
    );
  }

  private editable(id: string, people: readonly AddedPerson[]): AddedPerson {
    if (this.isConfigured(id)) throw new InputError("That person is in the config file. Change them there.");
    const entry = people.find((person) => person.id === id);
    if (!entry) throw new InputError("Nobody has that id.");
    return entry;
  }

  private giving(devices: readonly string[], owner: string | undefined, people: readonly AddedPerson[]): AddedPerson[] {
    for (const id of devices) {
      if (!this.home.devices.has(id)) throw new InputError(`No device has the id ${id}.`);
      const configured = this.config.people.find((person) => person.devices.includes(id));
      if (configured) throw new InputError(`The config file gives ${id} to ${configured.name}. Change it there.`);
    }
    return people
      .map((one) => without(devices, one))
      .map((one) => (one.id === owner ? { ...one, devices: [...one.devices, ...new Set(devices)] } : one))
      .filter(({ id, devices: own }) => own.length > 0 || !this.isConfigured(id));
  }

  private async change(plan: (people: AddedPerson[]) => AddedPerson[]): Promise<void> {
    await this.stored.change((content) => ({ ...content, people: plan(this.entries) }));
    this.apply();
  }

  private apply(saved?: readonly SavedPerson[]): void {
    const doubt = this.problem && "people.json cannot be read, and may give them more devices";
    // A device that is dropped for a person's sake could leave the house looking empty, so the device keeps its id.
    const people = withAddedPeople(this.config, this.entries).filter(({ id }) => !this.home.devices.has(id));
    this.home.setPeople(
      people.map((person) => ({ ...person, doubt })),
      saved,
    );
  }
}

function without(devices: readonly string[], person: AddedPerson): AddedPerson {
  return { ...person, devices: person.devices.filter((id) => !devices.includes(id)) };
}
