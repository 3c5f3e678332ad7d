const MOST_ALIASES = 2000;
/** One device has a few ids at most, and every one of them is put into each of its adverts. */
const MOST_IDS = 8;

/** The other names under which nodes report devices, as their owner has set them on the broker. */
export class Aliases {
  private readonly aliasOf = new Map<string, string>();
  private readonly originals = new Map<string, Set<string>>();

  /** An empty `alias` removes it. */
  set(id: string, alias: string): void {
    const before = this.aliasOf.get(id) ?? "";
    this.aliasOf.delete(id);
    if (this.originals.get(before)?.delete(id) && this.originals.get(before)?.size === 0) this.originals.delete(before);
    if (alias === "" || this.aliasOf.size >= MOST_ALIASES) return;
    this.aliasOf.set(id, alias);
    this.originals.set(alias, (this.originals.get(alias) ?? new Set<string>()).add(id));
  }

  of(id: string): string | undefined {
    return this.aliasOf.get(id);
  }

  /** The alias itself, and the ids that lead to it, also by way of other aliases. */
  idsOf(alias: string): string[] {
    const ids = new Set([alias]);
    for (const id of ids)
      for (const original of this.originals.get(id) ?? []) if (ids.size < MOST_IDS) ids.add(original);
    return [...ids];
  }
}
