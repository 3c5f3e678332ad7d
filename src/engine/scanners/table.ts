// Decides which scanner is which. A scanner's id is the name that it was first known by, and never changes.

import { type KnownScanner, type Setup, supersedes } from "../../presence/known-scanners.ts";
import { PROXY } from "../../scanners/scanner.ts";
import type { Agenda } from "../agenda.ts";
import type { ScannerSource } from "../evidence.ts";
import { ScannerEntry } from "./scanner.ts";

export class ScannerTable {
  /** Every scanner but the retired ones, by id and by name. */
  readonly active = new Map<string, ScannerEntry>();
  readonly named = new Map<string, ScannerEntry>();
  /** The scanners that have changed since the engine last settled, each with the name that it had. */
  readonly changed = new Map<ScannerEntry, string>();
  /** Some scanner may have another name, room or adjustment since then. */
  rearranged = false;
  private readonly all = new Map<string, ScannerEntry>();

  constructor(private readonly agenda: Agenda) {}

  /** The names that two scanners want, each with the name that one of them goes by instead. */
  get clashes(): [wanted: string, given: string][] {
    return [...this.active.values()].flatMap(({ name, source: { kind } }) => {
      const wanted = name.slice(kind.length + 1);
      return name === `${kind}/${wanted}` && this.named.has(wanted) ? [[wanted, name] as [string, string]] : [];
    });
  }

  touch(scanner: ScannerEntry): void {
    if (!this.changed.has(scanner)) this.changed.set(scanner, scanner.name);
  }

  introduce(source: ScannerSource): ScannerEntry {
    const [byName, byAddress] = [this.withName(source), this.withAddress(source)];
    // A renamed satellite's health can come before its address does, and makes a second entry that has never listened.
    const isStandIn = byName?.isNew && byName.address === undefined && !byName.record.listening && byName.adverts === 0;
    const isOtherDevice = byName?.membership === "retired" || (byName?.address ?? source.address) !== source.address;
    const prefersAddress = byAddress && (!byName || isStandIn || isOtherDevice || source.kind === PROXY);
    if (prefersAddress && isStandIn) this.retire(byName);
    const known = prefersAddress ? byAddress : byName;
    const scanner = known ?? this.add(source.id ?? source.name, source);
    if (!known && (source.local || source.tentative)) scanner.membership = "unseen";
    if (!known) this.touch(scanner);
    if (!source.probes) scanner.probes = false;
    this.describe(scanner, source);
    return scanner;
  }

  /** Takes over what a stored list knows better. Returns the scanner, if it is now to be waited for. */
  restore(stored: KnownScanner, ownRadio: Setup["local"]): ScannerEntry | undefined {
    const { name, id = name, room, kind, address } = stored;
    const source: ScannerSource = { name, room, kind, address, local: stored.local ? "configured" : undefined };
    const known = this.storedAs(id, source);
    known?.recall(stored);
    this.rearranged = true;
    if (!supersedes(stored, known && known.membership !== "unseen" ? known.save() : undefined)) return undefined;
    const scanner = known ?? this.add(id, source, stored);
    scanner.probes ??= stored.probes;
    // A scanner that is reporting has come back since it was retired.
    const cameBack = stored.retired === true && scanner.record.listening;
    scanner.revision = stored.revision + Number(cameBack);
    this.file(scanner, stored.retired && !cameBack ? "retired" : "known");
    if (!known && stored.local) this.describe(scanner, { ...source, ...ownRadio });
    if (scanner.membership === "retired") return undefined;
    this.touch(scanner);
    return scanner;
  }

  /** The scanner is no longer waited for, until it reports again. */
  retire(scanner: ScannerEntry): void {
    if (scanner.membership === "retired") return;
    scanner.record.lose();
    scanner.online?.lose();
    scanner.revision++;
    this.touch(scanner);
    this.file(scanner, "retired");
  }

  file(scanner: ScannerEntry, membership: "known" | "retired"): void {
    if (scanner.membership === membership && this.named.get(scanner.name) === scanner) return;
    scanner.membership = membership;
    if (membership === "known") this.active.set(scanner.id, scanner);
    else this.active.delete(scanner.id);
    this.claimName(scanner, scanner.name);
  }

  save(): KnownScanner[] {
    const retired = [...this.all.values()].filter(({ membership }) => membership === "retired");
    return [...this.active.values(), ...retired]
      .filter(({ membership, source }) => membership !== "unseen" && !source.infallible)
      .map((scanner) => scanner.save());
  }

  private add(wantedId: string, source: ScannerSource, stored?: KnownScanner): ScannerEntry {
    let id = this.all.has(wantedId) ? `${source.local ? "hub" : source.kind}/${wantedId}` : wantedId;
    while (this.all.has(id)) id += "+";
    const scanner = new ScannerEntry(id, source, this.agenda, stored);
    if (stored) scanner.recall(stored);
    this.all.set(id, scanner);
    this.active.set(id, scanner);
    return scanner;
  }

  private describe(scanner: ScannerEntry, source: ScannerSource): void {
    if (source.filters !== scanner.source.filters) this.touch(scanner);
    scanner.describe(source);
    // A scanner that was once given its kind as a prefix keeps that, since the config may name it so.
    this.claimName(scanner, scanner.name === `${source.kind}/${source.name}` ? scanner.name : source.name);
  }

  /**
   * If two scanners want one name, one of them gets its kind as a prefix. That is the newcomer, unless it is the hub's
   * renamed radio, or of the same kind as the other, whose own new name is then on its way.
   */
  private claimName(scanner: ScannerEntry, wanted: string): void {
    const other = scanner.membership === "retired" ? undefined : this.named.get(wanted);
    const { local, kind } = scanner.source;
    const yields =
      other && (!local || scanner.isNew) && (other.source.local || other.source.kind !== kind) ? scanner : other;
    const names = new Map([[scanner, wanted]]);
    if (yields && other !== scanner) names.set(yields, `${yields.source.kind}/${wanted}`);
    for (const [one, name] of names) {
      if (name === one.name) continue;
      this.touch(one);
      one.rename(name);
    }
    this.named.clear();
    for (const one of this.active.values()) this.named.set(one.name, one);
    this.rearranged = true;
  }

  /** An active scanner is preferred to a retired one. */
  private find(fits: (scanner: ScannerEntry) => boolean): ScannerEntry | undefined {
    const found = [...this.all.values()].filter(fits);
    return found.find(({ membership }) => membership !== "retired") ?? found[0];
  }

  private withName({ name, kind, local }: ScannerSource): ScannerEntry | undefined {
    const prefixed = `${kind}/${name}`;
    return this.find(({ source, name: own }) =>
      local ? source.local !== undefined : !source.local && source.kind === kind && (own === name || own === prefixed),
    );
  }

  /**
   * Home Assistant keeps its proxies' addresses apart, but cheap adapters share theirs. So any other scanner is taken
   * for a renamed one only if that one stood in the same room, and is not listening.
   */
  private withAddress({ address, kind, room, local }: ScannerSource): ScannerEntry | undefined {
    if (address === undefined || local) return undefined;
    return this.find(
      ({ source, address: own, listening }) =>
        own === address && source.kind === kind && (kind === PROXY || (!listening && source.room === room)),
    );
  }

  /** A scanner that reported before the list that knows it was read takes the id that it has there. */
  private storedAs(id: string, source: ScannerSource): ScannerEntry | undefined {
    const byId = this.all.get(id);
    const isIt = byId && !source.local && !byId.source.local && byId.source.kind === source.kind;
    const known = isIt ? byId : (this.withAddress(source) ?? this.withName(source));
    if (!known || known.source.local || known === byId) return known;
    if (!known.isNew) return undefined;
    if (byId) return known;
    known.isNew = false;
    this.all.delete(known.id);
    if (this.active.delete(known.id)) this.active.set(id, known);
    this.all.set(id, known);
    known.id = id;
    this.touch(known);
    this.rearranged = true;
    return known;
  }
}
