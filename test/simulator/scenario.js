// Generates scenarios as plain data, so that fast-check can shrink a failing one, and tells one as a story.

import fc from "fast-check";
import { FAULTS, OWNER } from "./faults.js";
import { PEOPLE, ROOMS } from "./house.js";

const between = (min, max) => fc.noBias(fc.integer({ min, max }));
const weighted = (...choices) => fc.oneof(...choices.map(([weight, arbitrary]) => ({ weight, arbitrary })));
const rarely = (share) => between(1, 100).map((value) => value > 100 - share);
const oneOf = (values) => fc.noBias(fc.constantFrom(...values));
const [SECOND, MINUTE, HOUR] = [1000, 60_000, 3_600_000];

const scanner = fc.record({
  kind: oneOf([
    ...Array(16).fill("radio"),
    "satellite",
    "satellite",
    "proxy",
    "proxy",
    "espresense",
    "espresense",
    "openmqttgateway",
    "theengs",
  ]),
  needed: rarely(8).map((spared) => !spared),
  neighbours: rarely(45),
  rests: rarely(6),
  /** The share of the time for which a proxy listens. */
  duty: oneOf([1, 1, 1, 1, 0.3, 0.094]),
  classic: rarely(70),
});

/** Long faults are rare, because every second of them is simulated. */
const duration = (longest) =>
  weighted(
    [2500, between(1, SECOND)],
    [3000, between(SECOND, 10 * SECOND)],
    [4200, between(10 * SECOND, 2 * MINUTE)],
    [290, between(2 * MINUTE, 12 * MINUTE)],
    ...(longest
      ? [
          [9, between(HOUR / 2, 3 * HOUR)],
          [1, between(24 * HOUR, 48 * HOUR)],
        ]
      : []),
  );

/** Those that a scanner does not own up to count three times. */
const ALONE = Object.keys(FAULTS).flatMap((fault) =>
  fault.startsWith("the ") ? [] : Array(/hung|deaf|hang|freezes|seconds/.test(fault) ? 3 : 1).fill(fault),
);

const who = between(0, PEOPLE.length - 1);
const where = between(0, ROOMS.length - 1);
const step = (longFaults) =>
  fc.record({
    afterMs: weighted(
      [4, between(0, 3 * SECOND)],
      [4, between(3 * SECOND, 20 * SECOND)],
      [1, between(20 * SECOND, 90 * SECOND)],
    ),
    action: weighted(
      [4, fc.record({ moves: who, room: where })],
      [2, fc.record({ seeksFault: fc.constant(true) })],
      [4, fc.record({ leaves: who })],
      [3, fc.record({ hides: who })],
      [16, fc.record({ fault: oneOf(Object.keys(FAULTS)), host: where, lastsMs: duration(longFaults) })],
      [
        5,
        fc.record({
          fault: oneOf(["is killed", "loses power", "has its link cut"]),
          host: where,
          lastsMs: duration(longFaults),
        }),
      ],
      // Other faults mostly keep the house from being called empty, so a fault that comes alone is the harder test.
      [1, fc.record({ alone: oneOf(ALONE), host: where, withNext: rarely(40) })],
      [1, fc.record({ owner: oneOf(Object.keys(OWNER)), host: where })],
    ),
  });

/** With `longFaults`, some last for hours or days. */
export const scenarios = (longFaults) =>
  fc.record({
    seed: fc.noShrink(between(0, 1e9)),
    timeout: oneOf([20, 30, 60]),
    /** A learned timeout is in its first day, or has learned that the devices are steady. */
    auto: weighted([17, fc.constant(undefined)], [3, oneOf(["learning", "learned"])]),
    /** The first person's phone also answers probes, or does nothing else. */
    probed: weighted([17, fc.constant(undefined)], [3, oneOf(["also", "also", "only"])]),
    hold: oneOf([10, 60, 600]),
    scanners: fc.array(scanner, { minLength: 1, maxLength: ROOMS.length, size: "max" }),
    overlaps: fc.array(fc.record({ scanner: where, room: where, signal: oneOf(["good", "good", "weak"]) }), {
      maxLength: 24,
      size: "max",
    }),
    /** The scanners stand in pairs, which hear each other's rooms well. */
    paired: rarely(30),
    /** Each person's time between adverts, as a share of the timeout. */
    people: fc.array(oneOf([0.05, 0.15, 0.3]), { minLength: 1, maxLength: PEOPLE.length }),
    /** The rooms in which the people stay while redundancy is being learned. Without any, none has been. */
    learns: weighted([3, fc.constant(undefined)], [1, fc.array(where, { minLength: 1, maxLength: 8 })]),
    steps: fc.array(step(longFaults), { maxLength: 70, size: "max" }),
    leavesFirst: fc.boolean(),
  });

const seconds = (ms) => `${Math.round(ms) / 1000} s`;

export function describeHouse(house) {
  const { plan, scanners, people } = house;
  const scannerLine = ({ name, needed, hasNeighbours }, index) => {
    const also = scanners.flatMap((other, room) => {
      const reach = house.reach(index, room);
      return reach && reach !== "own" ? `hears ${other.name}'s room (${reach})` : [];
    });
    const duty = house.dutyOf(index);
    const traits = [
      !needed && "not needed",
      hasNeighbours && "has neighbours",
      plan.scanners[index].rests && "rests",
      duty < 1 && `listens for ${duty} of the time`,
      scanners[index].adapter?.pages && "makes probes",
    ];
    return `  ${name}: ${[house.kindOf(index), ...traits.filter(Boolean), ...also].join(", ")}`;
  };
  return [
    `The timeout is ${house.plan.auto ?? seconds(house.timeoutMs)}, and scanner_hold ${plan.hold} s. The scanners:`,
    ...scanners.map(scannerLine),
    ...people.map(
      ({ name, intervalMs, probed }) =>
        `  ${name} ${probed === "only" ? "only answers probes" : `advertises every ${seconds(intervalMs)}${probed ? ", answers probes" : ""}`}, and starts at ${scanners[0].name}.`,
    ),
  ];
}

export const storyLine = (house, text) => `${seconds(house.time.now()).padStart(12)}  ${text}`;
