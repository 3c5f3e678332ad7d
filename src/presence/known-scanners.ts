// The list of every scanner that a hub has known. It is kept on disk and on the broker, and either copy can be old.

import type { SavedNeighbours } from "./neighbours.ts";
import type { SavedHabits } from "./scanner-habits.ts";

export interface KnownScanner {
  /** The name that it was first known by. It is missing while that is still its name. */
  readonly id?: string | undefined;
  readonly name: string;
  readonly former_names?: readonly string[] | undefined;
  readonly address?: string | undefined;
  readonly kind: string;
  /** The room that it reports. For a node, that is a level of its topics, and `room_name` is the real name. */
  readonly room: string;
  readonly room_name?: string | undefined;
  /** The name that it gives its room, and that room's id. It is left out where `roomId` makes that id of that name. */
  readonly placed?: { readonly id: string; readonly name: string } | undefined;
  /** It is the hub's own radio, which stays the same scanner when the hub is renamed. */
  readonly local?: boolean | undefined;
  /** Counts up each time that it is retired or comes back, so that two copies can be ordered without a clock. */
  readonly revision: number;
  readonly retired?: boolean | undefined;
  /** Whether it can make Classic probes, once that has been seen. */
  readonly probes?: boolean | undefined;
  /** Unix milliseconds. */
  readonly down_since?: number | undefined;
  readonly neighbours?: SavedNeighbours | undefined;
  readonly habits?: SavedHabits | undefined;
}

/** Whether `other` is later news of a scanner than `own`. In a tie it stays known, which is the safe side. */
export function supersedes(other: KnownScanner, own: Pick<KnownScanner, "revision" | "retired"> | undefined): boolean {
  if (!own || other.revision > own.revision) return true;
  return other.revision === own.revision && own.retired === true && !other.retired;
}

export interface Setup {
  /** The hub's own radio. It is missing if the config has none. */
  readonly local: { readonly name: string; readonly room: string; readonly hasRoom?: boolean } | undefined;
  /** The kinds of remote scanner that the config listens to. */
  readonly kinds: readonly string[];
  /** The kinds that it has switched off. A kind that has no switch, such as the demo's, is in neither list. */
  readonly switchedOff: readonly string[];
}

/** A stored scanner is retired if today's config has switched it off. */
export function underSetup(stored: KnownScanner, { local, switchedOff }: Setup): KnownScanner {
  const switchedOn = stored.local ? local !== undefined : !switchedOff.includes(stored.kind);
  return switchedOn || stored.retired ? stored : { ...stored, retired: true, revision: stored.revision + 1 };
}

/** The hub's own radio, as stored files name it. */
export interface OwnRadio {
  readonly id: string;
  /** Turns a scanner's id in a file that knew the hub's radio as `node` into today's. */
  idIn(node: string, scanner: string): string;
}

/** Without a list that has it, the hub's radio is known by the node's name, which a container changes at each update. */
export function ownRadio(list: readonly KnownScanner[], nodeName: string): OwnRadio {
  const isAnother = (wanted: string) => list.some(({ id, name, local }) => !local && (id ?? name) === wanted);
  const own = list.find(({ local }) => local);
  const id = own?.id ?? own?.name ?? (isAnother(nodeName) ? `hub/${nodeName}` : nodeName);
  return { id, idIn: (node, scanner) => (scanner === node && !isAnother(node) ? id : scanner) };
}
