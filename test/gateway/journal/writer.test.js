import { appendFileSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { DAY_MS } from "../../../src/gateway/journal/format.ts";
import { Journal } from "../../../src/gateway/journal/journal.ts";
import { JournalReader } from "../../../src/gateway/journal/reader.ts";
import { readWaiting, waitingCopy } from "../../../src/gateway/journal/waiting-lines.ts";
import { SYSTEM_DISK } from "../../../src/io/storage/disk.ts";
import { SILENT_LOG } from "../../../src/support/log.ts";
import { SimulatedClock } from "../../../src/support/simulated-clock.ts";
import { faultyDisk } from "../../helpers/disk.js";
import { scratch } from "../../helpers/scratch.js";

const NOON = Date.UTC(2026, 0, 15, 12);
const verdict = (id, state, was, room) => ({ kind: "device", id, name: id, state, was, room, reason: "a test" });
const leaves = (id) => verdict(id, "not_home", "home");
const moves = (id, room = "Hall") => verdict(id, "home", "home", room);

function rig(disk = SYSTEM_DISK) {
  const folder = { path: scratch(), disk };
  const clock = new SimulatedClock(NOON);
  onTestFinished(() => waitingCopy(folder).remove());
  const made = {
    folder,
    clock,
    path: (name = "") => join(folder.path, "journal", name),
    start(ownClock = clock) {
      made.journal = new Journal(folder, ownClock, SILENT_LOG);
      return made.journal;
    },
    async pass(ms) {
      clock.advanceTo(clock.now() + ms);
      await made.journal.writer.flushing;
    },
    /** As another process finds them, or with `waiting` empty, as they are after a power cut. */
    async ids(waiting = () => readWaiting(folder)) {
      const ids = [];
      for await (const entry of new JournalReader(folder, waiting).onFrom(0)) ids.push(entry.id ?? entry.kind);
      return ids;
    },
    onDisk: () => made.ids(() => []),
  };
  return made;
}

test("a departure is on the disk within a second, while changes of room wait and share one write", async () => {
  let writes = 0;
  const { start, pass, onDisk, ids } = rig({
    ...SYSTEM_DISK,
    append(...args) {
      writes++;
      return SYSTEM_DISK.append(...args);
    },
  });
  const journal = start();
  for (let minute = 0; minute < 14; minute++) {
    journal.add(moves("a"));
    await pass(60_000);
  }
  expect([writes, (await ids()).length]).toEqual([0, 14]);
  journal.add(leaves("b"));
  await pass(1000);
  expect([writes, (await onDisk()).length]).toEqual([1, 15]);
  for (let second = 0; second < 600; second++) {
    journal.add(leaves("flapping"));
    await pass(1000);
  }
  expect(writes).toBeLessThan(45);
});

test("a write torn at any byte costs only its own line", async () => {
  const { start, path, onDisk } = rig();
  const first = start();
  for (const id of ["a", "bö"]) first.add(leaves(id));
  await first.stop();
  const file = path("2026-01-15.jsonl");
  const whole = readFileSync(file);
  for (let end = whole.lastIndexOf("\n", -2) + 1; end < whole.length - 1; end += 3) {
    writeFileSync(file, Buffer.concat([whole.subarray(0, end), Buffer.alloc(end % 2 ? 0 : 40)]));
    const next = start();
    next.add(leaves("c"));
    await next.stop();
    expect(await onDisk()).toEqual(["a", "c"]);
  }
});

test("what a killed process had not written is written by the next, once", async () => {
  const { start, pass, path, onDisk, folder } = rig();
  const killed = start();
  for (const id of ["a", "b"]) killed.add(moves(id));
  await pass(1000);
  mkdirSync(path());
  appendFileSync(path("2026-01-15.jsonl"), `${readWaiting(folder)[0].text}\n`);
  await start(new SimulatedClock(NOON + 5000)).stop();
  expect([await onDisk(), readWaiting(folder)]).toEqual([["a", "b"], []]);
});

test("a disk that fails loses nothing once it works again, and what waits for it is bounded", async () => {
  const disk = faultyDisk();
  const { start, pass, onDisk } = rig(disk);
  const journal = start();
  disk.readOnly = true;
  journal.add(leaves("a"));
  await pass(1000);
  expect(journal.writer.problem).toMatch(/journal cannot be written: the disk is read-only/);
  disk.readOnly = false;
  await pass(61_000);
  expect([await onDisk(), journal.writer.problem]).toEqual([["a"], undefined]);
  disk.readOnly = true;
  journal.add(leaves("b"));
  await pass(1000);
  for (let n = 0; n < 12_000; n++) journal.add(leaves(`device_${n}`));
  await pass(1000);
  expect(JSON.stringify(journal.writer.waiting).length).toBeLessThan(1_500_000);
});

test("thirty days are kept, and other files in the folder are left alone", async () => {
  const { start, pass, path } = rig();
  const journal = start();
  mkdirSync(path());
  writeFileSync(path("notes.txt"), "mine");
  for (let day = 0; day < 40; day++) {
    journal.add(leaves("a"));
    await pass(DAY_MS);
  }
  const names = readdirSync(path());
  expect([names.length, names[0], names.at(-1)]).toEqual([31, "2026-01-25.jsonl", "notes.txt"]);
});

test("a start with a clock that is years off deletes nothing", async () => {
  const { start, onDisk } = rig();

  for (const clock of [new SimulatedClock(NOON), new SimulatedClock(1000), new SimulatedClock(NOON + 3650 * DAY_MS)]) {
    const journal = start(clock);
    journal.add(leaves("b"));
    await journal.stop();
  }
  expect(await onDisk()).toEqual(["b", "b", "b"]);
});

test("a day stays under 4 MB, and the household's changes are the last to go", async () => {
  const { start, pass, path, onDisk } = rig();
  const journal = start();
  for (const entry of [moves("a"), leaves("a")]) for (let n = 0; n < 25_000; n++) journal.add(entry);
  const trace = (key) => ({ v: 1, key, start: 0, packets: [], sightings: Array(2000).fill([1, 2, 3]) });
  for (let n = 0; n < 200; n++) journal.writer.addTrace(trace(`${NOON}-${n}`), NOON);
  journal.add({ kind: "household", state: "not_home", was: "home", reason: "a test" });
  await pass(1000);
  expect(readdirSync(path()).reduce((sum, name) => sum + statSync(path(name)).size, 0)).toBeLessThan(4_000_000);
  expect((await onDisk()).filter((id) => id !== "a")).toEqual(["full", "full", "household"]);
});
