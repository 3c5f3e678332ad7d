// Plays one scenario in a simulated house.

import { EVIDENCE_MS } from "../../dist/presence/redundancy.js";
import { FAULTS, OWNER } from "./faults.js";
import { DATA } from "./hosts.js";
import { CYCLE, House } from "./house.js";
import { describeHouse, storyLine } from "./scenario.js";

const HOUR = 3_600_000;
const WARM_UP_MS = 25_000;
/** With every fault over, the verdict must be right within the timeout and this. */
const RECOVERY_MS = 10_000;
/** Other projects' nodes take this much longer to show that they listen. */
const NODES_MS = 20_000;
/** A phone that is probed must miss three probes as well, from each scanner that has just come back. */
const PROBES_MS = 60_000;
const STAY_MS = 45_000;

/** Has `change` edit one of the hub's files while the hub is stopped. */
async function editWhileStopped({ hub, time }, name, change) {
  hub.hold("stop");
  await time.run(100);
  const path = `${DATA}/${name}.json`;
  const stored = JSON.parse(hub.machine.files.get(path) ?? '{"devices":[]}');
  stored.devices.forEach(change);
  if (stored.version) hub.machine.files.set(path, JSON.stringify(stored));
  hub.release();
  await time.run(5000);
}

/** The devices have been steady so far, and that is aged to two days. Their dead spots will be new to the hub. */
async function learnTimeouts(house, tell) {
  await house.time.run(house.timeoutMs);
  await editWhileStopped(house, "state", ({ habit }) => Object.assign(habit, { observed: 2 * 86_400_000 }));
  tell("for two days, no device has been in a dead spot");
}

/** People tour some rooms while all works, and what the hub has learned from that is then aged to a week. */
async function learnRedundancy(house, tell) {
  const { plan, people, scanners, oracle, time } = house;
  const rooms = plan.learns
    .flatMap((room) => (plan.paired ? [room, room ^ 1] : room))
    .map((room) => room % scanners.length);
  for (const person of people) oracle.learned.set(person, new Set(rooms));
  for (const room of [...rooms, 0]) {
    for (const person of people) house.move(person, room);
    await time.run(STAY_MS + house.timeoutMs);
  }
  await editWhileStopped(house, "redundancy", (device) => {
    for (const evidence of device.scanners) {
      evidence.close_ms *= EVIDENCE_MS / evidence.observed_ms;
      evidence.observed_ms = EVIDENCE_MS;
    }
  });
  tell(`for a week, everyone has stayed at ${[...new Set(rooms)].map((room) => scanners[room].name).join(", ")}`);
}

async function start(house) {
  const { hub, hosts, broker, time } = house;
  const others = hosts.filter((host) => host !== hub);
  house.open();
  // The backup is from before the other scanners were installed.
  for (const host of others) host.hold("kill");
  await time.run(1500);
  house.backup = { files: new Map(hub.machine.files), retained: new Map(broker.retained) };
  for (const host of others) host.release();
  await time.run(WARM_UP_MS);
}

function injectFault(house, { fault, host: index, lastsMs: unpacedMs }, tell) {
  const lastsMs = unpacedMs < HOUR / 2 ? Math.round(unpacedMs * house.pace) : unpacedMs;
  const host = house.hosts[index % house.hosts.length];
  const end = FAULTS[fault](house, host);
  if (!end) return undefined;
  const text = `${fault.startsWith("the ") ? "" : `${host.name} `}${fault}`;
  tell(`${text}, for ${lastsMs / 1000} s`);
  const room = house.scanners.indexOf(host);
  if (room >= 0 && !fault.startsWith("the ")) house.faultyRooms.push({ room, until: house.time.now() + lastsMs });
  house.time.after(lastsMs, () => {
    house.note(`over: ${text}`);
    end();
  });
  return house.time.now() + lastsMs;
}

/** Everyone goes to a scanner's room as it fails, perhaps with its partner, and nothing else happens until that is over. */
async function sitOutFault(house, { alone: fault, host: index, withNext }, tell) {
  const { plan, scanners, people, hosts, time, timeoutMs } = house;
  // Only where they have stayed before can a scanner have been learned to be redundant.
  const room = (plan.learns?.[index % plan.learns.length] ?? index) % scanners.length;
  const lastsMs = Math.round((2 * timeoutMs) / house.pace);
  const failing = [...new Set(withNext || plan.paired ? [room, (room ^ 1) % scanners.length] : [room])];
  tell(`everyone goes to ${scanners[room].name}`);
  for (const person of people) house.move(person, room);
  const injected = failing.filter((one) =>
    injectFault(house, { fault, host: hosts.indexOf(scanners[one]), lastsMs }, tell),
  );
  if (injected.length > 0) await time.run(2 * timeoutMs);
  return injected.map(() => ({ fault, lastsMs, overlaps: false }));
}

function act(house, action, tell) {
  const { people, scanners, hosts } = house;
  const person = people[(action.moves ?? action.leaves ?? action.hides ?? 0) % people.length];
  if (action.owner) {
    const host = hosts[action.host % hosts.length];
    tell(`${action.owner.startsWith("the ") ? "" : `${host.name} `}${action.owner}`);
    OWNER[action.owner](house, host);
  } else if (action.seeksFault) {
    // This is the worst place to be, and chance alone seldom puts the whole household there.
    const { room } = house.faultyRooms.toSorted((a, b) => b.until - a.until)[0] ?? { room: 0 };
    tell(`everyone at home goes to ${scanners[room].name}`);
    for (const one of people) if (one.room !== undefined) house.move(one, room);
  } else if ("hides" in action) {
    tell(`${person.name} is in a dead spot`);
    house.hide(person);
  } else {
    const room = "moves" in action ? action.room % scanners.length : undefined;
    tell(`${person.name} ${room === undefined ? "leaves" : `goes to ${scanners[room].name}`}`);
    house.move(person, room);
  }
}

/** Resolves with the story, what went wrong in it, and how much was tried. */
export async function play(plan) {
  const house = new House(plan);
  const { time, oracle, people } = house;
  // The hub waits for a random moment before it announces itself again.
  Math.random = house.random.next;
  const story = describeHouse(house);
  const tell = (text) => {
    story.push(storyLine(house, text));
    house.note(text);
  };
  const everyoneLeaves = () => {
    tell("everyone leaves");
    for (const person of people) house.move(person, undefined);
  };
  const faults = [];
  let faultsEnd = 0;

  await start(house);
  if (plan.auto === "learned") await learnTimeouts(house, tell);
  if (plan.learns) await learnRedundancy(house, tell);
  for (const { afterMs, action } of plan.steps) {
    await time.run(afterMs * house.pace);
    if (oracle.violations.length > 0) break;
    if (action.alone) {
      // Only the shorter faults are waited for, or a day-long one would make this last as long.
      await time.runTo(Math.max(Math.min(faultsEnd, time.now() + 2 * house.timeoutMs), time.now()) + RECOVERY_MS);
      faults.push(...(await sitOutFault(house, action, tell)));
      continue;
    }
    const endsAt = action.fault ? injectFault(house, action, tell) : act(house, action, tell);
    if (endsAt === undefined) continue;
    faults.push({ ...action, overlaps: time.now() < faultsEnd });
    faultsEnd = Math.max(faultsEnd, endsAt);
  }

  const settleMs = () => {
    // Dead spots and faults may have taught a longer timeout.
    const { home } = house.hub.gateway ?? {};
    const learned = [...(home?.devices.keys() ?? [])].map((id) => home.report(id).householdTimeoutMs);
    const timeoutMs = Math.max(house.timeoutMs, ...learned);
    // Only the time spent scanning counts towards a timeout.
    const scanningMs = timeoutMs * (house.rests ? CYCLE.scan_cycle / CYCLE.scan_duration : 1);
    const extras = [house.hasNodes && NODES_MS, plan.probed && PROBES_MS, house.hasSparse && timeoutMs];
    return extras.reduce((sum, ms) => sum + (ms || 0), scanningMs + RECOVERY_MS);
  };
  if (plan.leavesFirst) everyoneLeaves();
  const overAt = Math.max(faultsEnd, house.stalledUntil, time.now());
  if (oracle.violations.length === 0) await time.runTo(overAt + RECOVERY_MS);
  if (oracle.violations.length === 0) await time.runTo(overAt + settleMs());
  if (oracle.violations.length === 0 && people.some(({ room }) => room !== undefined)) {
    oracle.expectRetained("home");
    everyoneLeaves();
    await time.run(settleMs());
  }
  if (oracle.violations.length === 0) oracle.expectRetained("not_home");
  return { story, violation: oracle.violations[0], faults, departures: oracle.departures, seconds: time.now() / 1000 };
}
