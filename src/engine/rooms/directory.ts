// Decides which names mean the same room, and gives each room its id.

import { roomIdOf } from "../../presence/rooms/edits.ts";
import { roomId, spelling } from "../../presence/rooms/names.ts";
import type { Walk } from "../../presence/rooms/walk.ts";
import { shortHash } from "../../support/text.ts";
import type { Area } from "./areas.ts";

export interface Room {
  readonly id: string;
  readonly name: string;
  readonly walked: boolean;
  readonly area?: Area | undefined;
}

/** A name with what it is compared by, which is slow to work out. */
export class RoomName {
  readonly spelling: string;
  readonly slug: string;
  /** It looks like a level of a topic, so it may have lost its accents and punctuation. */
  readonly isSlug: boolean;

  constructor(readonly text: string) {
    this.spelling = spelling(text);
    this.slug = roomId(text);
    this.isSlug = /^[a-z0-9_-]+$/.test(text);
  }
}

/** `living_room` is the room "Living room", but "Büro" and "Buro" are two rooms. */
export class RoomDirectory {
  private readonly byId = new Map<string, Room>();
  private readonly byText = new Map<string, Room>();
  private readonly bySpelling = new Map<string, Room>();
  /** The first room with each slug, and whether it has a name that is more than a slug. */
  private readonly bySlug = new Map<string, { room: Room; isSlug: boolean }>();
  /** The walked rooms and the areas that have been renamed, by the slug of their first name. */
  private readonly renamed = new Map<string, Room>();
  private readonly byArea = new Map<string, Room>();

  /** Every area is a room here, though it is only shown once it has a scanner or a walk. */
  constructor(walks: readonly Walk[] = [], areas: readonly Area[] = []) {
    const walked = new Map(walks.map((walk) => [roomIdOf(walk), walk.room]));
    const ofAreas = new Set(areas.map(({ room }) => room));
    const others = [...walked].filter(([id]) => !ofAreas.has(id));
    for (const area of areas) {
      // The room model goes by names, so a walked room is one with an area that has been given its name.
      const namesakes = others.filter(([, text]) => spelling(text) === spelling(area.name));
      const isWalked = walked.has(area.room) || namesakes.length > 0;
      const room = this.add({ id: area.room, name: area.name, walked: isWalked, area });
      this.byArea.set(area.id, room);
      for (const [id] of namesakes) this.byId.set(id, room);
    }
    for (const [id, name] of others) if (!this.byId.has(id)) this.add({ id, name, walked: true });
  }

  ofArea(id: string): Room | undefined {
    return this.byArea.get(id);
  }

  get(id: string): Room | undefined {
    return this.byId.get(id);
  }

  /** The id of the room that a walked room is shown as. That is another, if an area has been given its name. */
  shownAs(id: string): string {
    return this.byId.get(id)?.id ?? id;
  }

  /** The room that is shown under this name. */
  named(text: string): Room | undefined {
    return this.byText.get(text);
  }

  /** The room that a scanner is in. `keptId` is that of the room that it has been in under this name. */
  place(name: RoomName, keptId?: string): Room {
    const kept = keptId === undefined ? undefined : this.byId.get(keptId);
    const room = kept?.walked || kept?.area ? kept : (this.find(name) ?? this.renamed.get(name.slug));
    return this.enter(name, room ?? this.newRoom(name, keptId));
  }

  /** The room that the owner means by a name. What a renamed room was called before is free for a new one. */
  typed(text: string): Room {
    const name = new RoomName(text);
    const room = this.find(name);
    return room && roomId(room.name) === name.slug ? room : this.newRoom(name);
  }

  private add(room: Room): Room {
    const name = new RoomName(room.name);
    // An area's own id may be a name that it lost years ago.
    const isAreasOwn = room.area !== undefined && room.id === roomId(room.area.id);
    if (room.id !== name.slug && !isAreasOwn) this.renamed.set(room.id, room);
    return this.enter(name, room);
  }

  private find(name: RoomName): Room | undefined {
    const alike = this.bySlug.get(name.slug);
    return this.bySpelling.get(name.spelling) ?? (name.isSlug || alike?.isSlug ? alike?.room : undefined);
  }

  private newRoom(name: RoomName, wantedId = name.slug): Room {
    let id = wantedId;
    while (this.byId.has(id)) id = `${name.slug}_${shortHash(id + name.spelling)}`;
    return { id, name: name.text, walked: false };
  }

  private enter(name: RoomName, room: Room): Room {
    const alike = this.bySlug.get(name.slug);
    this.byId.set(room.id, room);
    if (!this.byText.has(name.text)) this.byText.set(name.text, room);
    if (!name.isSlug && !this.bySpelling.has(name.spelling)) this.bySpelling.set(name.spelling, room);
    if (!alike || (alike.isSlug && alike.room === room)) this.bySlug.set(name.slug, { room, isSlug: name.isSlug });
    return room;
  }
}
