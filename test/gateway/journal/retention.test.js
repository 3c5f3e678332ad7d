import { basename } from "node:path";
import { expect, test } from "vitest";
import { DAY_MS, dayOf } from "../../../src/gateway/journal/format.ts";
import { Journal } from "../../../src/gateway/journal/journal.ts";
import { SILENT_LOG } from "../../../src/support/log.ts";
import { SimulatedClock } from "../../../src/support/simulated-clock.ts";

const NOON = Date.UTC(2026, 0, 15, 12);
const HOUR_MS = DAY_MS / 24;
const fileOf = (days) => `${dayOf(NOON + days * DAY_MS)}.jsonl`;
const range = (from, to) => Array.from({ length: to - from + 1 }, (_none, n) => from + n);
const MONTH = range(-30, 0).map(fileOf);

/** A hub with a month of journal, on a disk that keeps only the files' sizes. It notes something every hour. */
class Hub {
  clock = new SimulatedClock(NOON);
  said = [];
  largest = 0;

  constructor(bytesADay = 1000) {
    this.files = new Map(MONTH.map((name) => [name, bytesADay]));
    this.disk = {
      list: () => new Map(this.files),
      remove: (path) => this.files.delete(basename(path)),
      append: async (path, text) => {
        this.files.set(basename(path), (this.files.get(basename(path)) ?? 0) + text.length);
        const total = [...this.files.values()].reduce((sum, size) => sum + size);
        this.largest = Math.max(this.largest, total);
      },
      memoryCopyOf: () => ({ read() {}, write() {}, remove() {} }),
    };
  }

  /** Puts the clock this many days ahead of the truth. */
  setClock(days) {
    this.clock.epoch = NOON + days * DAY_MS;
    return this;
  }

  async restart(offHours = 0) {
    await this.journal?.stop();
    this.clock.advanceTo(this.clock.now() + offHours * HOUR_MS);
    const log = { ...SILENT_LOG, info: (text) => this.said.push(text) };
    this.journal = new Journal({ path: "data", disk: this.disk }, this.clock, log);
    return this;
  }

  async pass(ms) {
    this.clock.advanceTo(this.clock.now() + ms);
    await this.journal.writer.flushing;
  }

  async run(hours) {
    for (let hour = 0; hour < hours; hour++) {
      this.journal.add({ kind: "start", version: "1" });
      await this.pass(HOUR_MS);
    }
  }

  /** With `restarts`, it is started afresh twice a day. */
  async live(days, restarts) {
    for (let half = 0; half < 2 * days; half++) {
      if (restarts) await this.restart();
      await this.run(12);
    }
  }

  get names() {
    return [...this.files.keys()].sort();
  }

  get lost() {
    return MONTH.filter((name) => !this.files.has(name));
  }
}

const WRONG = [2, 10, 29, 45, 3650, -2, -10, -45, -3650];
const WAYS = WRONG.flatMap((days) => [
  [days, "while it runs", false],
  [days, "across restarts", true],
]);

test.each(WAYS)("a clock that is %i days off for two hours %s deletes nothing", async (days, _way, restarts) => {
  const hub = await new Hub().restart();
  await hub.live(5);
  const before = hub.names;
  for (const offset of [days, days, 0, 0]) {
    hub.setClock(offset);
    if (restarts) await hub.restart();
    await hub.run(1);
  }
  expect(hub.names).toEqual(expect.arrayContaining(before));
});

test.each(WAYS)("what was dated %i days off %s goes in the end, and no real day", async (days, _way, restarts) => {
  const hub = await new Hub().setClock(days).restart();
  await hub.run(2);
  await hub.setClock(0).live(2, restarts);
  expect(hub.names).toEqual(expect.arrayContaining(range(-28, 1).map(fileOf)));
  const isFar = Math.abs(days) > 30;
  expect(hub.said.filter((text) => text.includes(dayOf(NOON + days * DAY_MS)))).toHaveLength(+isFar);
  await hub.live(60, restarts);
  await hub.run(1);
  expect(hub.names).toEqual(range(32, 62).map(fileOf));
});

test.each([45, 3650])("a clock that is %i days ahead from the start has a weekend to be put right", async (days) => {
  for (const restarts of [false, true]) {
    const hub = await new Hub().setClock(days).restart();
    await hub.live(2, restarts);
    expect(hub.lost).toEqual([]);
  }
});

test.each([-31, -45, -3650])("a clock that stays %i days behind for weeks deletes nothing", async (days) => {
  for (const restarts of [false, true]) {
    const hub = await new Hub().setClock(days).restart();
    await hub.live(21, restarts);
    expect(hub.lost).toEqual([]);
  }
});

test.each([
  ["a day at a time", range(1, 50), false],
  ["to and fro", range(1, 150).map((n) => (n % 2 ? 40 * n : -40 * n)), false],
  ["at each start", range(1, 150).map((n) => 40 * n), true],
])("a clock that jumps %s deletes no real day, and its dates are bounded", async (_way, offsets, restarts) => {
  const hub = await new Hub().restart();
  for (const days of offsets) {
    hub.setClock(days);
    if (restarts) await hub.restart();
    await hub.run(1);
  }
  expect(hub.lost).toEqual([]);
  expect(hub.files.size).toBeLessThanOrEqual(90);
  await hub.setClock(0).live(90);
  expect(hub.files.size).toBe(31);
});

test.each([
  ["runs on", 0, false],
  ["is restarted twice a day", 0, true],
  ["boots with its old date", -60, false],
])("a hub that was off for two months and %s drops the old days, and says so", async (_way, offset, restarts) => {
  const hub = await new Hub().setClock(offset).restart(60 * 24);
  await hub.setClock(0).live(4, restarts);
  expect(hub.lost).toEqual(MONTH);
  expect(hub.said).toEqual([expect.stringMatching(/deleted what was dated 2025-12-16, .* 2026-01-15, .*30 days/)]);
});

test("days that run out one by one go without a word, also on a hub that is restarted often", async () => {
  for (const restarts of [false, true]) {
    const hub = await new Hub().restart();
    await hub.live(10, restarts);
    expect([hub.names, hub.said]).toEqual([range(-20, 10).map(fileOf), []]);
  }
});

test("a full journal stays within 128 MB at the cost of the wrong dates, and says so", async () => {
  const hub = await new Hub(4_000_000).restart();
  for (const days of range(1, 8)) {
    hub.setClock(100 * days);
    for (let n = 0; n < 20; n++) hub.journal.add({ kind: "start", version: "1".repeat(100_000) });
    await hub.pass(1000);
  }
  expect(hub.lost).toEqual([]);
  expect(hub.largest).toBeGreaterThan(126_000_000);
  expect(hub.largest).toBeLessThanOrEqual(128_000_000);
  expect(hub.said[0]).toMatch(/deleted what was dated 2026-04-25, to stay within its size/);
});
