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
  /** The real name of a node's room, and the id that the room had while only the node's topics named it. */
  private real: { readonly name: string; readonly formerId: string } | undefined;
  /** The name that the scanner last gave its room, and the id of the room that this led to. */
  private kept: KnownScanner["placed"];
  private keptId: string | undefined;
  /** The area that Home Assistant has it in, unless the owner has given it another room. */
  private areaId: string | undefined;
  /** Whether the owner had given it a room, when that could last be read. */
  private wasAdjusted: boolean | undefined;
  private isAdjusted = false;

  constructor(private stored: KnownScanner | undefined) {
    this.real = stored?.room_name === undefined ? undefined : { name: stored.room_name, formerId: roomId(stored.room) };
    this.kept = stored?.placed;
  }

  /** A room keeps its id when its real name is learned, and when the scanner that it is named after is renamed. */
  describe(before: ScannerSource, after: ScannerSource, isNew: boolean): void {
    const was = this.real?.name ?? before.room;
    const isSame = after.room === before.room;
    const name = after.roomName ?? (isSame ? this.real?.name : undefined);
    const formerId = roomId(after.room);
    this.real = name !== undefined && roomId(name) !== formerId ? { name, formerId } : undefined;
    const isRenamed = before.room === before.name && after.room === after.name && !after.hasRoom;
    const kept = this.kept ?? (isNew ? undefined : { id: roomId(was), name: was });
    // A node that is met for the first time sends its real name at once, and has no entity to keep.
    if (kept?.name === was && (isRenamed || (isSame && !isNew)))
      this.kept = { id: kept.id, name: this.real?.name ?? after.room };
  }

  /**
   * Takes the name that the scanner now gives its room, and returns its turn at picking an id. First come those that
   * have had the id that their name suggests, then those that have had another, and then the newcomers.
   */
  claim(source: ScannerSource, adjusted: string | undefined): number {
    const text = adjusted ?? this.real?.name ?? source.room;
    if (text !== this.name.text) this.name = new RoomName(text);
    // A stored scanner with no id of its own for the room has been in the one that its name suggests.
    this.keptId = this.kept?.name === text ? this.kept.id : this.stored && this.name.slug;
    this.stored = undefined;
    this.isAdjusted = adjusted !== undefined;
    this.areaId = this.isAdjusted ? undefined : source.area;
    if (this.keptId === undefined) return 2;
    return this.keptId === this.name.slug ? 0 : 1;
  }

  /** A place that is `provisional`, because the scanner's adjustment cannot be read, does not replace the kept one. */
  settleIn(directory: RoomDirectory, provisional: boolean): void {
    const { name } = this;
    // The owner means the area that has this name today, even if the scanner has long used it for another.
    const chosen = this.isAdjusted && this.wasAdjusted === false ? directory.typed(name.text).area?.id : undefined;
    if (!provisional) this.wasAdjusted = this.isAdjusted;
    const room = directory.place(name, directory.ofArea(chosen ?? this.areaId ?? "")?.id ?? this.keptId);
    if (room.area) this.shown = room.name;
    else if (room.name !== this.room.name || name.text !== this.shown)
      this.shown = room.name === name.text || roomId(room.name) === name.slug ? name.text : room.name;
    this.room = room;
    if (!provisional || !this.kept) this.kept = { id: room.id, name: name.text };
  }

  /** Whether the scanner still stands where it did when its room had this id. */
  isIn(id: string): boolean {
    return (
      id === this.room.id || id === this.name.slug || (this.real?.name === this.name.text && id === this.real.formerId)
    );
  }

  save(): Pick<KnownScanner, "room_name" | "placed"> {
    const isPlain = this.kept?.id === this.name.slug && this.shown === this.kept.name;
    return { room_name: this.real?.name, placed: isPlain ? undefined : this.kept };
  }
}
