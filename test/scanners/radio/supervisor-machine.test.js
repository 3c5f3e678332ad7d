import { expect, test } from "vitest";
import { STARTING, transition } from "../../../src/scanners/radio/supervisor-machine.ts";

const NOW = 100_000;
const SCANNING = { ...STARTING, phase: "scanning", heardAt: NOW - 1000 };
const SILENT = { ...SCANNING, heardAt: NOW - 10_000 };
const QUIET = { ...SCANNING, heardAt: 0, restartedAt: NOW - 20_000 };
const CYCLE = { cycle: { scanMs: 3000, restMs: 7000 } };

/** An effect in a word or two. Cancelled timers and log lines are left out. */
function inWords(effect) {
  if (effect.kind === "timer") return effect.ms === undefined ? [] : `${effect.event} in ${effect.ms}`;
  return effect.kind === "log" ? [] : (effect.operation ?? effect.report ?? effect.kind);
}

// biome-ignore format: a table is read by rows
test.each([
  ["it starts the scan", STARTING, "wake", {}, { operation: "start" }, ["start"]],
  ["a started scan proves the radio", { ...STARTING, operation: "start" }, "answered", {}, { phase: "scanning", operation: undefined }, ["alive", "wake"]],
  ["it waits while adverts come", SCANNING, "wake", {}, SCANNING, ["wake in 9000"]],
  ["a short timeout makes it less patient", SCANNING, "wake", { shortestTimeout: 9000 }, SCANNING, ["wake in 2000"]],
  ["silence restarts the scan", SILENT, "wake", {}, { testingStall: true }, ["restart"]],
  ["that restart proves nothing yet", { ...SILENT, operation: "restart", testingStall: true }, "answered", {}, { restartedAt: NOW }, ["stall test over in 750", "wake"]],
  ["an advert right after it shows a stall", { ...SILENT, testingStall: true }, "advert", {}, { testingStall: false, stallFoundAt: NOW }, ["gap"]],
  ["more silence shows a quiet home", { ...SILENT, testingStall: true }, "stall test over", {}, { testingStall: false }, ["alive"]],
  ["a silence of a few mean ones suggests no stall", { ...SILENT, meanSilenceMs: 2900 }, "wake", {}, { testingStall: false }, ["restart"]],
  ["a probe is counted", SCANNING, "paging", {}, { pages: 1 }, []],
  ["a silence that probes explain suggests no stall", { ...SILENT, pages: 2 }, "check", {}, { testingStall: false }, ["restart"]],
  ["one that outlasts them does", { ...SILENT, pages: 1, meanSilenceMs: 500 }, "check", {}, { testingStall: true }, ["restart"]],
  ["a stall is believed once a minute at most", { ...SILENT, stallFoundAt: NOW - 30_000 }, "wake", {}, { testingStall: false }, ["restart"]],
  ["a quiet home is left alone", QUIET, "wake", {}, QUIET, ["wake in 10000"]],
  ["but is scanned anew before a departure", QUIET, "wake", { nextDeparture: NOW + 10_000 }, { operation: "restart" }, ["restart"]],
  ["a check pings a radio that was just heard", SCANNING, "check", {}, { operation: "ping" }, ["ping"]],
  ["a check restarts a scan that may have stalled", SILENT, "check", {}, { testingStall: true }, ["restart"]],
  ["a check waits for the operation under way", { ...SCANNING, operation: "ping" }, "check", {}, { operation: "ping" }, []],
  ["another program's change restarts the scan", SCANNING, "interrupted", {}, { interrupted: false }, ["restart"]],
  ["that is remembered while the radio is busy", { ...SCANNING, operation: "ping" }, "interrupted", {}, { interrupted: true }, []],
  ["a cycle's scan ends", { ...SCANNING, restAt: NOW }, "wake", CYCLE, { operation: "rest" }, ["rest"]],
  ["its rest begins", { ...SCANNING, operation: "rest" }, "answered", CYCLE, { phase: "resting" }, ["alive", "wake in 7000"]],
  ["the rest is not listening time", { ...SCANNING, phase: "resting", operation: "start" }, "answered", CYCLE, { phase: "scanning", restAt: NOW + 3000 }, ["rest", "wake"]],
  ["a radio that seems deaf is reset", SCANNING, "recover", {}, { resetWanted: false }, ["reset"]],
  ["that waits for the end of a rest", { ...SCANNING, phase: "resting" }, "recover", CYCLE, { resetWanted: true }, []],
  ["a reset is a gap", { ...SCANNING, operation: "reset" }, "answered", {}, { restartedAt: NOW }, ["gap", "wake"]],
  ["a refusal takes the radio down", { ...SCANNING, operation: "ping" }, "refused", {}, { phase: "down", operation: undefined }, ["down", "wake in 500"]],
  ["retries slow down", { ...STARTING, phase: "down", operation: "start", failures: 9 }, "refused", {}, { failures: 10 }, ["down", "wake in 5000"]],
  ["a loss waits for the operation under way", { ...SCANNING, operation: "ping" }, "lost", {}, { phase: "down", operation: "ping" }, ["down"]],
  ["whose answer then proves nothing", { ...SCANNING, phase: "down", operation: "ping" }, "answered", {}, { phase: "down" }, ["wake in 500"]],
  ["a recovery forgets the failures", { ...STARTING, phase: "down", operation: "start", failures: 3 }, "answered", {}, { phase: "scanning", failures: 0 }, ["alive", "wake"]],
  ["it stops", { ...SCANNING, operation: "ping" }, "stop", {}, { phase: "stopped" }, []],
  ["and stays stopped", { ...STARTING, phase: "stopped" }, "refused", {}, { phase: "stopped" }, []],
])("%s", (_title, state, kind, conditions, expectedState, expectedEffects) => {
  const given = { now: NOW, shortestTimeout: 60_000, nextDeparture: Infinity, ...conditions };
  const [next, ...effects] = transition(Object.freeze(state), { kind, problem: "It broke." }, given);
  expect(next).toMatchObject(expectedState);
  expect(effects.flatMap(inWords)).toEqual(expectedEffects);
});
