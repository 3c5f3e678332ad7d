// Every fault that the simulator injects. Each takes the house and one of its hosts, and returns what ends it.
// One that returns nothing does not apply there, and is not counted.

import { DATA } from "./hosts.js";

const LIST_FILE = `${DATA}/scanners.json`;
const LIST_TOPIC = "inrange/bridge/scanners";
const DONE = () => {};
/** A stall does not end by itself, but when inrange restarts a scan that has been quiet for this long. */
const STALL_NOTICED_MS = 10_000;
/** After much longer, a scanner that stutters cannot be told from one in a quiet room. It then freezes for good. */
const LONGEST_STUTTER_MS = 30 * 60_000;

/** Faults of one kind can overlap, so each part counts how many are on. */
function counted(part, key, { begin = DONE, end = DONE } = {}) {
  part[key]++;
  begin();
  return () => --part[key] === 0 && end();
}

function stopped(host, how) {
  host.hold(how);
  return () => host.release();
}

/** Nothing can remember a scanner once both copies of the list have lost it, so one of them is always left whole. */
function listsAll(house, text = "") {
  if (!text.startsWith("{") || !text.trim().endsWith("}")) return false;
  const { scanners, partial } = JSON.parse(text);
  const knows = (host) =>
    scanners.some(
      ({ name, retired, neighbours }) =>
        name === host.name && !retired && (neighbours?.interval_ms || !host.hasNeighbours),
    );
  return !partial && house.scanners.every((host) => host.retired || knows(host));
}
const diskIsWhole = (house) =>
  listsAll(house, house.hub.machine.files.get(LIST_FILE)) && !house.hub.machine.unreadable.get(LIST_FILE);
const brokerIsWhole = (house) => listsAll(house, house.broker.retained.get(LIST_TOPIC));

function brokerDown(house, retained) {
  const { broker } = house;
  house.brokerDown = (house.brokerDown ?? 0) + 1;
  broker.crash();
  if (retained) broker.retained = new Map(retained);
  return () => {
    broker.running = --house.brokerDown === 0;
  };
}

/** The hub is killed, and its files are changed before it starts again. */
function whileKilled(house, change) {
  const end = stopped(house.hub, "power");
  change(house.hub.machine.files);
  return end;
}

function unreadable(house, ...names) {
  const { unreadable: counts } = house.hub.machine;
  const count = (step) => {
    for (const name of names) counts.set(`${DATA}/${name}`, (counts.get(`${DATA}/${name}`) ?? 0) + step);
  };
  count(1);
  stopped(house.hub, "stop")();
  return () => count(-1);
}

export const FAULTS = {
  "is killed": (_house, host) => stopped(host, "kill"),
  "is stopped": (_house, host) => stopped(host, "stop"),
  "loses power": (_house, host) => stopped(host, "power"),
  "is paused": (_house, host) =>
    host.adapter && counted(host, "paused", { begin: () => host.process.pause(), end: () => host.process.resume() }),
  "has its wall clock stepped"(house, host) {
    host.machine.wallOffset += house.random.pick([-1, 1]) * house.random.pick([5000, 3_600_000, 3e10]);
    return host.adapter && DONE;
  },
  "has its link cut": (_house, { link }) => counted(link, "cut", { begin: () => link.dropAll() }),
  "has a silent link": (_house, { link }) => counted(link, "silent", { end: () => link.flush() }),
  "has a slow link": (_house, { link }) => counted(link, "slow"),
  "has its adapter unplugged": (_house, { adapter }) =>
    adapter && counted(adapter, "unplugged", { begin: () => adapter.unplug() }),
  // Where nothing else is heard, a radio that is deaf for a while and then answers again looks like a quiet room.
  "has a hung adapter": (_house, { adapter, hasNeighbours }) => adapter && hasNeighbours && counted(adapter, "hung"),
  "has an adapter that hangs until it is plugged in again": (_house, { adapter }) =>
    adapter && counted(adapter, "hung", { end: () => adapter.unplug() }),
  "has a deaf adapter": (_house, { adapter, hasNeighbours }) => adapter && hasNeighbours && counted(adapter, "deaf"),
  "has its scan stall"(house, { adapter, hasNeighbours }) {
    if (!adapter || !hasNeighbours) return undefined;
    adapter.scanning = false;
    house.stalledUntil = house.time.now() + STALL_NOTICED_MS;
    return DONE;
  },
  "has its scan hang, and stays online": (_house, host) => host.canHang && counted(host, "scanHung"),
  "freezes, and stays online": (_house, host) => host.canHang && counted(host, "frozen"),
  "pauses to connect": (_house, host) => host.connecting !== undefined && counted(host, "connecting"),
  "works for seconds at a time"(house, host) {
    if (!host.canHang) return undefined;
    const [worksMs, freezesMs] = [house.random.between(1000, 5000), house.random.between(20_000, 60_000)];
    const endsAt = house.time.now() + LONGEST_STUTTER_MS;
    let [thaw, cancel] = [DONE, DONE];
    const freeze = () => {
      thaw = counted(host, "frozen");
      cancel = house.time.now() < endsAt ? house.time.after(freezesMs, work) : DONE;
    };
    const work = () => {
      thaw();
      thaw = DONE;
      cancel = house.time.after(worksMs, freeze);
    };
    freeze();
    return () => [cancel(), thaw()];
  },
  "the broker is down": (house) => brokerDown(house),
  "the broker is replaced by an empty one": (house) => diskIsWhole(house) && brokerDown(house, []),
  "the broker comes back with old messages": (house) => diskIsWhole(house) && brokerDown(house, house.backup.retained),
  "the broker is frozen": ({ broker }) =>
    counted(broker, "frozen", { end: () => broker.links.map((link) => link.flush()) }),
  "the broker refuses publishes": ({ broker }) => counted(broker, "refusing"),
  "the whole house loses power"(house) {
    const ends = [brokerDown(house), ...house.hosts.map((host) => stopped(host, "power"))];
    return () => ends.map((end) => house.time.after(house.random.between(0, 1500), end));
  },
  "the hub's disk is read-only": ({ hub }) => counted(hub.machine, "readOnly"),
  "the hub loses its state and its list of scanners": (house) =>
    brokerIsWhole(house) &&
    whileKilled(house, (files) => [LIST_FILE, `${DATA}/state.json`].map((path) => files.delete(path))),
  "the hub's files are replaced by old ones": (house) =>
    brokerIsWhole(house) &&
    whileKilled(house, (files) => {
      house.hub.hasOldFiles = true;
      for (const [path, text] of house.backup.files) files.set(path, text);
    }),
  "the hub's state is damaged": (house) => whileKilled(house, (files) => files.set(`${DATA}/state.json`, "{")),
  "the hub's list of scanners is damaged": (house) =>
    brokerIsWhole(house) && whileKilled(house, (files) => files.set(LIST_FILE, "{")),
  "the hub cannot read its list of scanners": (house) => unreadable(house, "scanners.json"),
  "the hub cannot read its added devices": (house) => unreadable(house, "devices.json", "devices.spare.json"),
};

/** What the owner does. These are no faults, but must not cause a false departure either. */
export const OWNER = {
  "is retired by the owner, if it is down"(house, host) {
    const scanner = house.hub.gateway?.home.scanners.get(host.name);
    if (scanner?.listening !== false || house.scanners.every((other) => other.retired || other === host)) return;
    host.retired = true;
    house.broker.publish("inrange/bridge/request/scanner/retire", JSON.stringify({ name: host.name }), false);
  },
  "the owner gives the first device another id"(house) {
    const { hub, people } = house;
    people[0].id += "_2";
    hub.configure(house.hubSettings());
    hub.process.run(() => hub.gateway?.reload(hub.config));
  },
};
