// Keeps a scanner in its room, for as long as it gives that room the same name.

import type { KnownScanner } from "../../presence/known-scanners.ts";
import { roomId } from "../../presence/rooms/names.ts";
import type { ScannerSource } from "../evidence.ts";
import { type Room, type RoomDirectory, RoomName } from "./directory.ts";

export class Placement {
  room: Room = { id: "", name: "", walked: false };
  /** The scanner's own spelling of its room's name, unless the room has been renamed. */
  shown = "";
  private name = new RoomName("");
  /** The level of its topics that a node's real name stands for, as an id. */
  private alias: string | undefined;
  private realName: string | undefined;
  private kept: KnownScanner["placed"];
  /** 1.1.0 made every room's id from its name, so a stored scanner has been in the room with that id. */
  private isStored: boolean;

  constructor(stored: KnownScanner | undefined) {
    this.realName = stored?.room_name;
    this.kept = stored?.placed;
    this.isStored = stored !== undefined;
  }

  /** A room keeps its id when its real name is learned, and when the scanner that it is named after is renamed. */
  describe(before: ScannerSource, after: ScannerSource, isNew: boolean): void {
    const was = this.realName ?? before.room;
    const realName = after.roomName ?? (after.room === before.room ? this.realName : undefined);
    this.realName = realName !== undefined && roomId(realName) !== roomId(after.room) ? realName : undefined;
    const isRenamed = before.room === before.name && after.room === after.name;
    const kept = this.kept ?? { id: roomId(was), name: was };
    if (
      kept.name === was &&
      (isRenamed || after.room === before.room) &&
      (!isNew || isRenamed) &&
      (this.kept || !isNew)
    )
      this.kept = { id: kept.id, name: this.realName ?? after.room };
  }

  /** Takes the name that the scanner now gives its room. Returns its rank: lower ones have the first pick of the ids. */
  claim(source: ScannerSource, adjusted: string | undefined): number {
    const text = adjusted ?? this.realName ?? source.room;
    if (text !== this.name.text) this.name = new RoomName(text);
    this.alias = adjusted === undefined && this.realName !== undefined ? roomId(source.room) : undefined;
    if (this.kept?.name !== text) this.kept = this.isStored ? { id: this.name.slug, name: text } : undefined;
    this.isStored = false;
    if (!this.kept) return 2;
    return this.kept.id === this.name.slug ? 0 : 1;
  }

  settleIn(directory: RoomDirectory): void {
    const { name } = this;
    const room = directory.place(name, this.kept?.id);
    const isSame = room.id === this.room.id && room.name === this.room.name && name.text === this.shown;
    if (!isSame) this.shown = room.name === name.text || roomId(room.name) === name.slug ? name.text : room.name;
    this.room = room;
    this.kept = { id: room.id, name: name.text };
  }

  /** Whether the scanner still stands where it did when its room had this id. */
  isIn(id: string): boolean {
    return id === this.room.id || id === this.alias || id === this.name.slug;
  }

  save(): Pick<KnownScanner, "room_name" | "placed"> {
    const isPlain = this.kept?.id === this.name.slug && this.shown === this.name.text;
    return { room_name: this.realName, placed: isPlain ? undefined : this.kept };
  }
}
