// Decides whether every scanner is known. Either stored copy of the list is enough for that, but neither a file that
// cannot be read nor a broker that has not been read yet is taken for an empty list.

import type { KnownScanner, Setup } from "../../presence/known-scanners.ts";
import type { ListEvidence } from "../evidence.ts";
import type { RestoredState } from "../saved-state.ts";

const idOf = ({ id, name }: KnownScanner) => id ?? name;

export class ScannerLists {
  brokerRead = false;
  /** A home that keeps no list, such as a replay, waits for none. */
  private file: { readonly unreadable: boolean; readonly ids: ReadonlySet<string> } | undefined;
  private hasWholeList = false;

  /** Why a scanner may exist that is not known, if one may. */
  get doubt(): string | undefined {
    if (!this.file || this.hasWholeList) return undefined;
    if (this.file.unreadable) return "scanners.json cannot be read";
    return this.brokerRead ? undefined : "the broker's list of scanners has not been read yet";
  }

  /** Returns whether the list names a scanner that the absences so far were proven without. */
  take({ copy, scanners, whole, unreadable = false }: ListEvidence): boolean {
    const working = scanners.filter(({ retired }) => !retired);
    const isNews =
      copy === "broker" && !this.brokerRead && working.some((one) => !one.local && !this.file?.ids.has(idOf(one)));
    if (copy === "file") this.file = { unreadable, ids: new Set(working.map(idOf)) };
    this.brokerRead ||= copy === "broker";
    this.hasWholeList ||= whole;
    return isNews;
  }
}

/** 1.0.0 kept no list, but its state names the scanners that last heard each device. */
export function scannersNamedIn({ devices, household }: RestoredState, { local, kinds }: Setup): KnownScanner[] {
  // A state that has the household was saved beside a list, and may name scanners that were retired in that.
  if (household) return [];
  const names = new Set(devices.flatMap(({ heard_by }) => heard_by.map(({ scanner }) => scanner)));
  return [...names].map((name) => {
    const kind = kinds.find((one) => name.startsWith(`${one}/`)) ?? "satellite";
    return { name, room: name.replace(`${kind}/`, ""), kind, local: name === local?.name, revision: 0 };
  });
}
