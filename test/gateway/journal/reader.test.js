import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { activity, belongs, linesFor, tellerOf } from "../../../src/gateway/journal/activity.ts";
import { JournalReader, MOST_QUESTIONS } from "../../../src/gateway/journal/reader.ts";
import { SYSTEM_DISK } from "../../../src/io/storage/disk.ts";
import { M } from "../../helpers/adverts.js";
import { ask } from "../../helpers/api.js";
import { dataFile } from "../../helpers/disk.js";
import { MOVES_A_DAY, writeFullJournal } from "../../helpers/full-journal.js";
import { scratch } from "../../helpers/scratch.js";
import { until } from "../../helpers/wait.js";
import { World } from "../../helpers/world.js";

const MIDNIGHT = Date.UTC(2026, 0, 1);
const readerOf = (path, disk = SYSTEM_DISK) => new JournalReader({ path, disk }, () => []);
const readerWith = (lines, disk) => readerOf(scratch({ "journal/2026-01-01.jsonl": lines.join("\n") }), disk);
const line = (name, ms, rest) =>
  JSON.stringify({
    v: 1,
    key: `${MIDNIGHT + ms}-${name}`,
    at: MIDNIGHT + ms,
    kind: "removed",
    id: name,
    name,
    ...rest,
  });

async function all(entries) {
  const found = [];
  for await (const entry of entries) found.push(entry);
  return found;
}

/** Counts the journal's lines that are parsed: in all, and the most in one turn of the event loop. */
function countParsing() {
  const work = { total: 0, mostInATurn: 0 };
  const { parse } = JSON;
  let inTurn = 0;
  JSON.parse = (text, reviver) => {
    if (String(text).includes('"v":')) {
      if (inTurn++ === 0) setImmediate(() => (inTurn = 0));
      work.total++;
      work.mostInATurn = Math.max(work.mostInATurn, inTurn);
    }
    return parse(text, reviver);
  };
  onTestFinished(() => {
    JSON.parse = parse;
  });
  return work;
}

/** A hub on a full journal, whose reads wait until `disk.release()`. */
async function worldWithSlowDisk() {
  const world = await World.create();
  writeFullJournal(dataFile(world), MIDNIGHT, 2);
  const disk = { ...SYSTEM_DISK, open: 0, mostOpen: 0 };
  const released = new Promise((resolve) => {
    disk.release = resolve;
  });
  disk.readInPieces = async function* (path) {
    disk.mostOpen = Math.max(disk.mostOpen, ++disk.open);
    await released;
    try {
      yield* SYSTEM_DISK.readInPieces(path);
    } finally {
      disk.open--;
    }
  };
  world.disk = disk;
  await world.start({ presence: { stale_timeout: 20 }, people: [{ name: "Robin", devices: ["keys"] }] });
  return world;
}

const DEPARTURE = `${MIDNIGHT - 2 * 86_400_000}-full`;

test.each([
  ["GET", "/api/activity", 200],
  ["GET", "/api/devices/keys", 200],
  ["GET", "/api/people/robin", 200],
  ["GET", "/api/diagnostics", 200],
  ["GET", `/api/activity/${DEPARTURE}/recording`, 404],
  ["POST", `/api/activity/${DEPARTURE}/really-home`, 400],
])("a departure is on time while %s %s reads the journal", async (method, path, status) => {
  const world = await worldWithSlowDisk();
  await world.hear(M);
  const heardAt = world.seconds;
  const answer = ask(world, method, path);
  await until(() => world.disk.open > 0);
  await world.pass(21);
  expect([world.departures(), world.disk.open]).toEqual([[heardAt + 20], 1]);
  world.disk.release();
  expect((await answer).status).toBe(status);
});

test("many readers take turns, and those beyond the limit are told to come back", async () => {
  const world = await worldWithSlowDisk();
  const statuses = [];
  const answers = Array.from({ length: MOST_QUESTIONS + 3 }, async () => {
    const response = await fetch(`${world.gateway.http.url}/api/activity?limit=1`);
    await response.text();
    statuses.push(response.status);
  });
  await until(() => statuses.length === 3);
  expect((await ask(world, "GET", "/api/devices/keys")).status).toBe(200);
  world.disk.release();
  await Promise.all(answers);
  expect([statuses, world.disk.mostOpen]).toEqual([[503, 503, 503, ...Array(MOST_QUESTIONS).fill(200)], 1]);
});

test.each([
  [{ limit: 50 }, 1, 1],
  [{ limit: 50, id: "household" }, 1, 1],
  [{ limit: 50, id: "bag" }, 0, 0],
  [{ limit: 50, id: "nobody", minor: true }, 0, 0],
  [{ limit: 50, id: "household", minor: true }, 1, 1],
  [{ limit: 50, minor: true }, 50, 51],
  [{ limit: 50, minor: true, until: MIDNIGHT - 40_000_000 }, 50, 51],
])("%j parses only the lines that it needs of a journal full of room changes", async (query, entries, parsed) => {
  const path = scratch();
  writeFullJournal(path, MIDNIGHT, 3);
  const work = countParsing();
  expect([(await activity(readerOf(path), query)).entries.length, work.total]).toEqual([entries, parsed]);
});

test("a start parses only the last entry", () => {
  const path = scratch();
  writeFullJournal(path, MIDNIGHT, 2);
  const work = countParsing();
  expect([readerOf(path).latest(MIDNIGHT).at, work.total]).toEqual([MIDNIGHT - 6_408_000, 1]);
});

test.each([
  ["sound", (text) => text, MOVES_A_DAY],
  ["torn", (text) => text.replaceAll("}\n", "\n"), 0],
  ["newer", (text) => text.replaceAll('"v":1', '"v":99'), 0],
  ["very short", (text) => text.replace(/^.+$/gm, '{"v":'), 0],
])("a whole day of %s lines is parsed a little in each turn", async (_kind, change, count) => {
  const path = scratch();
  writeFullJournal(path, MIDNIGHT, 1);
  const file = join(path, "journal/2025-12-31.jsonl");
  writeFileSync(file, change(readFileSync(file, "utf8")));
  const work = countParsing();
  expect([(await all(readerOf(path).onFrom(0))).length, work.total]).toEqual([count, MOVES_A_DAY]);
  expect(work.mostInATurn).toBeLessThan(500);
});

test("entries come in order of time, once each, however they are spelled and wherever a piece ends", async () => {
  const spaced = JSON.stringify(JSON.parse(line("c", 2)), undefined, 1).replaceAll("\n", "");
  const lines = [line("d", 3), line("a", 1), line("b", 1), line("a", 1), `${spaced}\r`, line("x", 9, { kind: "?" })];
  const inSevens = {
    ...SYSTEM_DISK,
    async *readInPieces(path) {
      yield* readFileSync(path, "utf8").match(/.{1,7}/gs);
    },
  };
  for (const reader of [readerWith(lines), readerWith(lines, inSevens)]) {
    const ids = async (entries) => (await all(entries)).map(({ id }) => id).join("");
    expect([await ids(reader.onFrom(0)), await ids(reader.backFrom(MIDNIGHT + 2))]).toEqual(["abcd", "cba"]);
    expect([Infinity, MIDNIGHT + 1, MIDNIGHT].map((at) => reader.latest(at)?.id)).toEqual(["d", "b", undefined]);
    expect(await ids(await reader.entries([`${MIDNIGHT + 2}-c`]))).toBe("c");
  }
});

test("no filter passes over a line that belongs to the story", () => {
  const states = ["home", "not_home", "unknown", "unavailable"];
  const subjects = [{ kind: "device", id: "a", person: "p" }, { kind: "person", id: "p" }, { kind: "household" }];
  const reason = '"was":"home","state":"home"';
  const entries = subjects.flatMap((subject) =>
    states.flatMap((state) => [undefined, ...states].map((was) => ({ ...subject, state, was, reason }))),
  );
  entries.push({ kind: "scanner", id: "s", state: "listening", at_start: true }, { kind: "stop", orderly: true });
  for (const id of [undefined, "a", "p", "s", "household"])
    for (const minor of [false, true]) {
      const story = entries.filter((entry) => belongs(entry, { id, minor }));
      expect(story.filter((entry) => linesFor({ id, minor })(JSON.stringify(entry)))).toEqual(story);
    }
});

test("a page can follow on from a change of room that it would not show itself", async () => {
  const move = line("b", 1, { kind: "device", state: "home", was: "home", reason: "" });
  const { entries } = await activity(readerWith([line("a", 1), move, line("c", 1)]), {
    before: `${MIDNIGHT + 1}-b`,
    limit: 5,
  });
  expect(entries.map(({ id }) => id)).toEqual(["a"]);
});

test("the causes of a whole page cost one read of their day", async () => {
  let reads = 0;
  const readInPieces = (path) => {
    reads++;
    return SYSTEM_DISK.readInPieces(path);
  };
  const causes = Array.from({ length: 300 }, (_none, n) => line("a", n));
  const page = causes.map((text) => ({ key: "", cause: JSON.parse(text).key }));
  const teller = await tellerOf(readerWith(causes, { ...SYSTEM_DISK, readInPieces }), page);
  expect([page.filter(({ cause }) => teller.entry(cause)).length, reads]).toEqual([300, 1]);
});
