// What an import tells its user. Notes name settings and never their values, which may be secrets.

import { listed } from "../../../support/text.ts";

/** Where something stands in the other tool's files, and what it is called there. */
export interface Origin {
  readonly place: string;
  readonly label: string;
}

/** Home Assistant's known_devices.yaml can hold thousands of passers-by. */
const MOST_NAMED = 50;

const sentence = (text: string) => (/[.?]$/.test(text) ? text : `${text}.`);
const split = (place: string) => /^(.*?)(?::(\d+))?$/s.exec(place)?.slice(1) ?? [];

export class Report {
  private readonly notes = new Set<string>();
  /** What was left out of one file for one reason shares a line. */
  private readonly groups = new Map<string, { reason: string; origins: Set<Origin> }>();

  say(text: string): void {
    this.notes.add(text);
  }

  note({ place, label }: Origin, text: string): void {
    this.say(`${place}: ${label} ${sentence(text)}`);
  }

  leftOut(origin: Origin, reason: string): void {
    const key = `${split(origin.place)[0]} ${reason}`;
    const group = this.groups.get(key) ?? { reason, origins: new Set() };
    group.origins.add(origin);
    this.groups.set(key, group);
  }

  lines(): string[] {
    const leftOut = [...this.groups.values()].map(({ reason, origins: [first, ...others] }) => {
      const names = others.map(({ place, label }) => (split(place)[1] ? `${label} (line ${split(place)[1]})` : label));
      const more = names.length > 0 ? ` So ${names.length > 1 ? "were" : "was"} ${listed(names, MOST_NAMED)}.` : "";
      return `${first?.place}: ${first?.label} was left out, as ${sentence(reason)}${more}`;
    });
    return [...leftOut, ...this.notes];
  }
}
