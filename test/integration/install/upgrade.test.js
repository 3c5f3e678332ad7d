import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, mkdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { AMBIENT, btHome, KEY, KEY_ADDRESSES, M, OTHER, PHONE } from "../../helpers/adverts.js";
import { Program, ROOT } from "../../helpers/program.js";
import { mosquitto, site } from "../../helpers/rig.js";
import { until } from "../../helpers/wait.js";
import { RIG_CACHE } from "../rig-cache.js";

const COMMIT = "b11e49b";
const OLD = join(RIG_CACHE, `inrange-${COMMIT}`);
const OLD_EXECUTABLE = join(OLD, "dist/cli/main.js");
/** A copy without the repository's history has no 1.0.0 to build. */
const hasHistory = spawnSync("git", ["cat-file", "-e", COMMIT], { cwd: ROOT }).status === 0;

const HOUSEHOLD = "inrange/household/state";
const THERMOMETER = "C0:00:00:00:00:77";
const stateOf = (id) => `inrange/devices/${id}/state`;

function startOld(place) {
  place.program = new Program(process.execPath, [OLD_EXECUTABLE, "run", "-c", place.file], { cwd: place.folder });
}

/** What Home Assistant knows each entity by, and where it reads it. */
async function entitiesOn(broker) {
  const configs = [...(await broker.retained())].filter(([topic]) => /^homeassistant\/.*\/config$/.test(topic));
  return Object.fromEntries(
    configs.map(([topic, payload]) => {
      const { unique_id, default_entity_id, object_id, name, state_topic, device } = JSON.parse(payload);
      return [
        topic,
        { unique_id, default_entity_id, object_id, name, state_topic, device: [device?.name, device?.identifiers] },
      ];
    }),
  );
}

/** A hub of 1.0.0 with a satellite of 1.0.0 in the attic, which alone hears the bag. */
async function oldHouse() {
  const broker = await mosquitto();
  const observer = await broker.observe();
  const satellite = (room) => site(broker.url, { node: { name: room, room, role: "satellite" }, devices: [] });
  const hub = site(broker.url, {
    node: { name: "hall", room: "Hall" },
    presence: { stale_timeout: 8 },
    devices: [
      { name: "Keys", mac: M },
      { name: "Bag", mac: OTHER },
      { name: "Car", mac: PHONE },
      { name: "Thermometer", mac: THERMOMETER, household: false },
    ],
    sensors: [{ name: "Uptime", heartbeat: true }],
  });
  const attic = satellite("attic");
  hub.inRange
    .set(M, {})
    .set(KEY_ADDRESSES[0], {})
    .set(THERMOMETER, { data: btHome("02c409") });
  attic.inRange.set(OTHER, {});
  for (const place of [hub, attic]) {
    place.inRange.set(AMBIENT, {});
    startOld(place);
  }
  await observer.sees("inrange/bridge/state", "online");
  await broker.publish("inrange/bridge/request/device/add", JSON.stringify({ name: "Zoë's phone", irk: KEY }));
  for (const id of ["keys", "bag", "zoe_s_phone"]) await observer.sees(stateOf(id), "home");
  await observer.sees(stateOf("car"), "not_home");
  return { broker, observer, hub, attic, satellite };
}

describe.skipIf(!hasHistory)("an upgrade from a running 1.0.0", () => {
  beforeAll(() => {
    if (existsSync(join(OLD, "node_modules/.inrange-built"))) return;
    rmSync(OLD, { recursive: true, force: true });
    mkdirSync(OLD, { recursive: true });
    execFileSync("sh", ["-c", `git archive ${COMMIT} | tar -x -C "$1"`, "sh", OLD], { cwd: ROOT });
    execFileSync(process.execPath, ["scripts/ready.js"], { cwd: OLD });
  });

  test.each(["SIGTERM", "SIGKILL"])("after %s keeps every entity, and nobody arrives or leaves", async (signal) => {
    const { broker, observer, hub, attic } = await oldHouse();
    const before = await entitiesOn(broker);
    expect(Object.keys(before).join()).toMatch(
      /^(?=.*zoe_s_phone)(?=.*temperature)(?=.*uptime)(?=.*attic)(?=.*anyone_home)/,
    );
    const verdicts = [HOUSEHOLD, ...["keys", "bag", "car", "zoe_s_phone"].map(stateOf)];
    const upgradedAt = observer.messages.length;

    await hub.program.stop(signal);
    await observer.sees("inrange/bridge/state", "offline");
    hub.start();
    await observer.sees("inrange/bridge/state", "online");
    // The thermometer's leaving shows that a whole timeout has passed, with the old satellite's word for it.
    hub.inRange.delete(THERMOMETER);
    await observer.sees(stateOf("thermometer"), "not_home");

    const since = observer.messages.slice(upgradedAt);
    const said = (topic) => [
      ...new Set(since.filter((message) => message.topic === topic).map(({ payload }) => payload)),
    ];
    // 1.0.0 saves who is away only at an orderly stop. Without that, the car is unknown until its absence is proven again.
    const car = signal === "SIGKILL" ? ["None", "not_home"] : ["not_home"];
    expect(verdicts.map(said)).toEqual([["home"], ["home"], ["home"], car, ["home"]]);
    expect(since.filter(({ topic, payload }) => topic in before && payload === "")).toEqual([]);
    expect(await entitiesOn(broker)).toMatchObject(before);
    expect(hub.program.output).not.toMatch(/"level":"error"/);

    for (const place of [hub, attic]) for (const address of [M, OTHER, KEY_ADDRESSES[0]]) place.inRange.delete(address);
    await observer.sees(HOUSEHOLD, "not_home");
  });

  test("names a satellite that died long ago at once, with the way to retire it", async () => {
    const { broker, observer, hub, attic, satellite } = await oldHouse();
    const shed = satellite("shed");
    startOld(shed);
    await until(() => observer.last("inrange/bridge/health")?.includes("shed"));
    await shed.program.stop("SIGKILL");
    await observer.sees("inrange/satellites/shed/state", "offline");
    await hub.program.stop();
    startOld(hub);
    await hub.program.prints(/Connected to the broker/);
    await observer.sees("inrange/bridge/state", "online");

    await hub.program.stop();
    hub.start();
    await hub.program.prints(/shed.*retire it.*scanner\/retire/, 20_000);
    const { problems } = await (await fetch(`${await hub.http()}/api/overview`)).json();
    expect(problems).toMatchObject([
      { title: "The scanner shed is down", detail: expect.stringContaining("retire it") },
    ]);
    expect(observer.last(HOUSEHOLD)).toBe("home");

    for (const place of [hub, attic]) for (const address of [M, OTHER, KEY_ADDRESSES[0]]) place.inRange.delete(address);
    await hub.program.prints(/The house cannot be called empty/);
    await broker.publish("inrange/bridge/request/scanner/retire", "shed");
    await observer.sees(HOUSEHOLD, "not_home");
  });
});
