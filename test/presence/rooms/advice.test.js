import { expect, test } from "vitest";
import { walkAdvice } from "../../../src/presence/rooms/advice.ts";
import { allWalks, placed, walkOf } from "../../helpers/walks.js";

const advise = (walks, scanners, changed = []) => walkAdvice(walks, scanners, new Set(changed));
const inRooms = (walks) =>
  walks.map((walk) => ({ ...walk, scanners: walk.scanners.map(({ name }) => ({ name, room: `The ${name}` })) }));

test("a house that is as it was, or has lost one scanner, needs no new walk", () => {
  expect(advise(allWalks(), placed())).toEqual([]);
  expect(advise(allWalks(), placed(["Kitchen", "Study"]))).toEqual([]);
});

test("a new scanner asks for every room, and one that missed a walk only for that room", () => {
  expect(advise(allWalks(), placed(["Kitchen", "Attic"]))).toEqual([
    "The scanner Attic was not listening during the walk. Walk every room again to make full use of it.",
  ]);
  const walks = [walkOf("Kitchen"), walkOf("Hall", { scanners: ["Kitchen", "Study"] })];
  expect(advise(walks, placed())).toEqual([expect.stringMatching(/Bedroom was not listening.*Walk Hall again/)]);
});

test("a scanner that was given another room has moved, unless it had none before", () => {
  const now = [{ id: "Study", name: "Study", room: "Attic", working: true }];
  expect(advise(inRooms(allWalks()), now)).toEqual([expect.stringMatching(/Study has moved to Attic since the walk/)]);
  expect(advise(allWalks(), now)).toEqual([]);
});

test("a scanner that hears the rooms differently, and a house with none of the walk's scanners, are named", () => {
  expect(advise(allWalks(), placed(), ["Study"])).toEqual([expect.stringMatching(/Study no longer hears the rooms/)]);
  expect(advise(allWalks(), [])).toEqual([expect.stringMatching(/^None of the walk's scanners \(Kitchen, /)]);
});
