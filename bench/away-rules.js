import { ConfigSource } from "../dist/config/source.js";
import { resolveSettings } from "../dist/engine/settings/resolve.js";
import { buildConfig } from "../dist/extensions/config.js";
import { Home } from "../dist/gateway/home.js";
import { SimulatedClock } from "../dist/support/simulated-clock.js";

// A rule takes a trace, and gives the seconds at which it says `not_home`. The last is after the final sighting.

export const ADDRESS = "C0:00:00:00:00:01";

const NO_DATA = Buffer.alloc(0);
/** The signal falls by this many dB a second on the walk to the end of the range, and rises as fast on the way back. */
const [INDOORS_DBM, EDGE_DBM, WALK_DB] = [-70, -95, 1.25];

/** Returns a function from each time of a trace, in order, to the advert that is heard then. */
export function advertsOf(away) {
  const edges = [-Infinity, ...away.flat().sort((a, b) => a - b), Infinity];
  let next = 1;
  return (t) => {
    while (edges[next] < t) next++;
    const walkS = Math.min(t - edges[next - 1], edges[next] - t);
    return { address: ADDRESS, rssi: Math.min(Math.round(EDGE_DBM + WALK_DB * walkS), INDOORS_DBM), data: NO_DATA };
  };
}

export function configFor(settings) {
  const source = new ConfigSource("bench");
  source.tree = { devices: [{ name: "Device", mac: ADDRESS }], ...settings };
  return buildConfig(source, ".").config;
}

/** The real thing, in simulated time. */
export function inrange(stale_timeout) {
  return ({ sightings, away, outages }) => {
    const clock = new SimulatedClock();
    const home = new Home(clock);
    const departures = [];
    home.on("device", ({ before, after: presence }) => {
      if (presence.state === "not_home" && before.state === "home") departures.push(clock.now() / 1000);
    });
    home.configure(resolveSettings(configFor({ presence: { stale_timeout } })));
    const feed = home.attach({ name: "hall", room: "hall", kind: "simulated", check: () => feed.alive() });
    for (const [from, to] of outages) {
      clock.after(from * 1000, () => feed.down("outage"));
      clock.after(to * 1000, () => feed.alive());
    }
    const advertAt = advertsOf(away);
    for (const t of sightings) {
      clock.advanceTo(t * 1000, "before timers due then");
      feed.advert(advertAt(t));
    }
    clock.advanceTo(Number.MAX_SAFE_INTEGER);
    return departures;
  };
}

/** `start` gives a function from each sighting to when the peer would give up after it. No peer knows of outages. */
const peer = (start) => (trace) => {
  const deadlineAfter = start();
  const departures = [];
  let deadline = Infinity;
  for (const t of trace.sightings) {
    const wasAway = t > deadline;
    if (wasAway) departures.push(deadline);
    deadline = deadlineAfter(t, wasAway) ?? (wasAway ? Infinity : deadline);
  }
  return [...departures, deadline];
};

const nextCheck = (t, every) => Math.ceil(t / every) * every;
const fixed = (seconds, checkedEvery = 0.001) => peer(() => (t) => nextCheck(t + seconds, checkedEvery));

/** Twice the largest gap rounded up to 15 s, if that is between 45 and 240 s. */
const monitor = peer(() => {
  let previous;
  let largest = 0;
  return (t) => {
    if (t - previous < 300) largest = Math.max(largest, nextCheck(t - previous, 15));
    previous = t;
    return nextCheck(t + (largest * 2 > 45 && largest * 2 < 240 ? largest * 2 : 240), 20);
  };
});

/** The largest of the first 15 gaps plus 5 s, but not before the 195 s cache expires, found by a sweep every 300 s. */
const privateBleDevice = peer(() => {
  let first = [];
  return (t, wasAway) => {
    if (wasAway) first = [];
    if (first.length < 16) first.push(t);
    const interval = first.length < 16 ? 900 : Math.max(...first.slice(1).map((at, n) => at - first[n])) + 5;
    return nextCheck(Math.max(nextCheck(t + 195, 30), t + interval), 300);
  };
});

/** Reimplementations of the peers' default rules, written from descriptions of them. No peer was run. */
export const PEERS = {
  Bermuda: fixed(30, 1.05),
  "room-assistant": fixed(60, 60),
  "ESPresense with mqtt_room": fixed(120),
  "Theengs Gateway": peer(() => (t) => (t % 10 < 5 ? t + 120 : undefined)),
  "HA bluetooth_le_tracker": fixed(180),
  monitor,
  "ESPHome ble_presence": fixed(300),
  "HA private_ble_device": privateBleDevice,
};
