import { describe, expect, test } from "vitest";
import { assess, assessRound } from "../../src/presence/coverage.ts";
import { ListeningRecord } from "../../src/presence/listening.ts";

const BURDEN = { timeoutMs: 60_000, listeningMs: 60_000, longPieceMs: 45_000, lastPieceMs: 45_000 };
const DEVICE = {
  tracker: BURDEN,
  household: BURDEN,
  holdMs: 600_000,
  silentSince: 0,
  advertises: true,
  isProbed: false,
  witnesses: [],
  leftOutBy: [],
};

/** It listened in these stretches of seconds, with a gap between each two, and still does. */
function scanner(name, stretches, more) {
  const record = new ListeningRecord(0);
  for (const [from, to] of stretches) {
    record.lose();
    record.resume(from * 1000, "gap");
    record.prove(to * 1000);
  }
  return { id: name, name, record, needed: true, canProbe: true, ...more };
}
const working = (name, until, more) => scanner(name, [[0, until]], more);
function dead(name, since, more) {
  const made = working(name, since, more);
  made.record.lose();
  return made;
}
const at = (seconds, scanners, device) => assess({ ...DEVICE, ...device }, scanners, seconds * 1000);

test("a silence is proven once the slowest scanner has vouched for all of it", () => {
  expect(at(61, [working("hall", 61), working("attic", 59)])).toMatchObject({ proof: "none", lagging: ["attic"] });
  expect(at(61, [working("hall", 61), working("attic", 60)]).proof).toBe("full");
});

test.each([
  [609, "none"],
  [610, "partial"],
  [86_400 * 365, "partial"],
])("with a scanner dead since 10 s, the proof at %i s is %s", (seconds, proof) => {
  expect(at(seconds, [working("hall", seconds), dead("attic", 10)])).toMatchObject({ proof, missing: ["attic"] });
});

test("a scanner that keeps reconnecting must listen for three timeouts in all", () => {
  const flaky = (pieces) => Array.from({ length: pieces }, (_, n) => [n * 32, n * 32 + 30]);
  expect(at(158, [scanner("attic", flaky(5))]).proof).toBe("none");
  expect(at(190, [scanner("attic", flaky(6))]).proof).toBe("full");
});

test("where no scanner is needed, one that works must still have listened", () => {
  const spare = { needed: false };
  expect(at(700, [dead("hall", 10, spare), dead("attic", 10, spare)])).toMatchObject({ proof: "none", deaf: true });
  expect(at(700, [working("hall", 700, spare), dead("attic", 10, spare)]).proof).toBe("full");
});

test("a redundant scanner that has just come back holds nothing up", () => {
  const scanners = [working("hall", 60), scanner("kitchen", [[50, 60]])];
  const redundancy = { spares: (missing) => missing.join() === "kitchen" };
  expect([at(60, scanners).proof, at(60, scanners, { redundancy }).proof]).toEqual(["none", "full"]);
});

describe("a phone that is only probed", () => {
  const PHONE = { ...DEVICE, advertises: false, isProbed: true };

  test("does not wait for a dead scanner that cannot probe", () => {
    expect(at(70, [working("hall", 70), dead("node", 10, { canProbe: false })], PHONE).missing).toEqual([]);
  });

  test("waits for a scanner that listens, but whose probes fail", () => {
    const scanners = [working("hall", 70), working("attic", 70, { probesFailingSince: 5000 })];
    expect([at(70, scanners, PHONE).missing, at(70, scanners).missing]).toEqual([["attic"], []]);
  });

  test.each([
    ["every scanner asked", [working("attic", 700)], ["hall", "attic"], "full"],
    ["one did not ask", [working("attic", 700)], ["hall"], "none"],
    ["one has just died", [dead("attic", 690)], ["hall"], "none"],
    ["one has been dead for scanner_hold", [dead("attic", 10)], ["hall"], "partial"],
  ])("is missed by a round in which %s", (_name, others, asked, proof) => {
    expect(assessRound(PHONE, [working("hall", 700), ...others], asked, 700_000)).toBe(proof);
  });
});
