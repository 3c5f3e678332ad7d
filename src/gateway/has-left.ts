import { isWaitingForWord } from "../presence/doors.ts";
import { InputError } from "../support/errors.ts";
import { listed } from "../support/text.ts";
import type { Home } from "./home.ts";

/** Takes the owner's word that a device has left, although no exit door was used. Returns its id. */
export function hasLeft(home: Home, given: unknown): string {
  const ids = [...home.devices.values()].flatMap(({ id, presence }) => (isWaitingForWord(presence) ? id : []));
  const id = ids.find((one) => one === given);
  if (id === undefined) {
    const cure =
      ids.length > 0 ? `Name one that did by its id: ${listed(ids, 10)}.` : "Nothing is waiting for your word.";
    throw new InputError(`No device with that id has fallen silent with no exit door used. ${cure}`);
  }
  home.take({ kind: "reallyLeft", device: id });
  return id;
}
