import { expect, test } from "vitest";
import { RecordedWalks } from "../../../src/engine/rooms/recorded-walks.ts";
import { resolveSettings } from "../../../src/engine/settings/resolve.ts";
import { Replay } from "../../../src/gateway/replay.ts";
import { M, OTHER } from "../../helpers/adverts.js";
import { load } from "../../helpers/config.js";
import { labelledLines } from "../../helpers/walks.js";

function walksIn(lines, { settings = {}, earlier = [], device } = {}) {
  const player = new Replay(resolveSettings(load(JSON.stringify(settings)).config), () => {});
  const recording = new RecordedWalks(player.home, earlier, "walk.jsonl");
  player.play(lines.toSorted((a, b) => a.t - b.t).map((line) => ({ ...line, data: Buffer.of() })));
  return recording.walks(0, device);
}
const relabelled = (lines, names) => lines.map((line) => ({ ...line, truth: names[line.truth] }));
const TWO_ROOMS = labelledLines(["Kitchen", "Study"]);

test("each stay is a walk, without the lines that have no label or no signal", () => {
  const extra = [
    { ...TWO_ROOMS[0], truth: undefined },
    { ...TWO_ROOMS[0], rssi: 127 },
  ];
  const settings = { devices: [{ name: "Keys", mac: M }], scanners: { adjust: [{ name: "Study", rssi_offset: -4 }] } };
  const walks = walksIn([...extra, ...labelledLines(["Kitchen", "Study", "Kitchen"])], { settings });
  expect(walks.map(({ room, device, readings }) => [room, device, readings.length])).toEqual([
    ["Kitchen", "keys", 180],
    ["Kitchen", "keys", 180],
    ["Study", "keys", 180],
  ]);
  expect(walks[0].scanners).toContainEqual({ name: "Study", rssi_offset: -4 });
});

test("labels that slug alike are two rooms, and a renamed room keeps its id", () => {
  const ids = (names, earlier) => walksIn(relabelled(TWO_ROOMS, names), { earlier }).map(({ room_id }) => room_id);
  expect(ids({ Kitchen: "Büro", Study: "Buro" })).toEqual([undefined, expect.stringMatching(/^buro_/)]);
  expect(ids({ Kitchen: "Kitchen", Study: "Office" }, [{ room: "Office", room_id: "study" }])).toEqual([
    undefined,
    "study",
  ]);
});

test("of twenty minutes in one room, five are kept, from all through it", () => {
  const walks = walksIn(labelledLines(["Kitchen"], { seconds: 1200 }));
  expect([walks.length, walks.flatMap(({ readings }) => readings).length]).toEqual([30, 900]);
});

test("of several devices, the one that is named is used", () => {
  const lines = [...TWO_ROOMS, ...labelledLines(["Hall"], { address: OTHER })];
  expect(() => walksIn(lines)).toThrow(/holds several devices. Name the one/);
  expect(() => walksIn(lines, { device: "bag" })).toThrow("holds no labelled line of bag");
  expect(walksIn(lines, { device: OTHER.toLowerCase() }).map(({ room }) => room)).toEqual(["Hall"]);
});

test.each([
  [{}, /no line has both a room and a signal/],
  [{ Kitchen: "not_home" }, /walk.jsonl: a "truth" cannot be used. "not_home" is a state/],
])("the labels %j are refused", (names, cure) => {
  expect(() => walksIn(relabelled(TWO_ROOMS, names))).toThrow(cure);
});
