// Decides whether a walk or a correction can be made, and what is kept of it.

import { inRoom, parseRoomName } from "../../presence/rooms/edits.ts";
import { WalkRecorder } from "../../presence/rooms/recorder.ts";
import type { Walk } from "../../presence/rooms/walk.ts";
import type { SignalSample } from "../../presence/signal.ts";
import { InputError } from "../../support/errors.ts";
import type { Engine } from "../engine.ts";
import type { DeviceView } from "../views.ts";
import { canHaveRoom } from "./rooms.ts";

/** A correction takes this much of the past, so its owner should have been in the room for that long. */
const CORRECTION_MS = 20_000;
const FEWEST_CORRECTION_READINGS = 3;

export interface WalkPlan {
  readonly device: DeviceView;
  readonly room: string;
  readonly source: Walk["source"];
  readonly recorder: WalkRecorder;
}

export const carriable = (engine: Engine) => [...engine.devices.values()].filter(canHaveRoom);

export function planWalk(engine: Engine, device: DeviceView, name: unknown, now: number): WalkPlan {
  const room = parseRoomName(name);
  if (!engine.anyListening)
    throw new InputError("No scanner is listening, so there is nothing to learn. Repair that first.");
  if (!canHaveRoom(device))
    throw new InputError(
      `${device.settings.name} only answers probes, which have no signal. Walk with another device.`,
    );
  return { device, room, source: "walk", recorder: new WalkRecorder(now) };
}

/** The device is really in this room, so its last moments are added to that room's samples. */
export function planCorrection(
  engine: Engine,
  device: DeviceView,
  name: unknown,
  sightings: readonly SignalSample[],
  now: number,
): WalkPlan {
  if (engine.settings.walks.length === 0 && !engine.motionLessons.rooms.some(({ isKnown }) => isKnown))
    throw new InputError(
      "No room has been walked or learned yet, so there is nothing to correct. Walk the rooms first.",
    );
  const typed = parseRoomName(name);
  const known = engine.roomCalled(typed);
  const recorder = new WalkRecorder(now - CORRECTION_MS);
  for (const sighting of sightings) recorder.add(sighting);
  if (recorder.readings.length < FEWEST_CORRECTION_READINGS)
    throw new InputError(
      `${device.settings.name} has hardly been heard just now. Wake it, wait half a minute in that room, and try again.`,
    );
  return { device, room: known.walked || known.area ? known.name : typed, source: "correction", recorder };
}

export function finishedWalk(engine: Engine, { device, room, source, recorder }: WalkPlan, wall: number): Walk {
  const throughout = [...engine.scanners.values()]
    .filter(
      ({ membership, listening, record }) =>
        membership === "known" && listening && record.steadySince <= recorder.startedAt,
    )
    .map((one) => ({ name: one.id, ...inRoom(one.roomId, one.room), rssi_offset: one.rssiOffset || undefined }));
  const samples = recorder.samples(throughout);
  if (samples.readings.length === 0)
    throw new InputError("No scanner listened all that time. Try again once they are working.");
  // The device's strength is settled at its first walk, so that all its walks agree.
  const earlier = engine.settings.walks.find((walk) => walk.device === device.id);
  const device_offset = earlier ? earlier.device_offset : Math.round(engine.strengthOf(device)) || undefined;
  const at = Math.round(wall);
  return { ...inRoom(engine.roomCalled(room).id, room), source, at, device: device.id, device_offset, ...samples };
}
