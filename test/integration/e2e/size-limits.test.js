import { describe, expect, test } from "vitest";
import { AMBIENT, M, named, nthAddress } from "../../helpers/adverts.js";
import { inrange } from "../../helpers/cli.js";
import { site } from "../../helpers/rig.js";
import { DIALECTS, shown, strictBroker } from "../../helpers/strict-broker.js";
import { until } from "../../helpers/wait.js";

const HOUSEHOLD = "inrange/household/state";
const TRACKER = "homeassistant/device_tracker/inrange_keys/config";
/** With this name the tracker's discovery message is over both limits. */
const devices = [{ id: "keys", name: "The keys of the front door, the shed and the bicycle", mac: M }];

describe.each(DIALECTS)("on $dialect", ({ version, qos }) => {
  describe.each([
    ["max_packet_size", 600],
    ["message_size_limit", 512],
  ])("%s %i", (setting, bytes) => {
    const limits = [`${setting} ${bytes}`];
    // A broker that hangs up is all that MQTT 3.1.1 has for a packet that is too large, so that limit is estimated.
    const hangsUp = version === 4 && setting === "max_packet_size";
    const limit = hangsUp ? "about (?:5[6-9]\\d|600)" : bytes;
    // Only the doctor searches. A gateway knows a limit that is announced, and otherwise what was too large.
    const announced = version === 5 && setting === "max_packet_size";
    const known = announced ? bytes : "at most (\\d+)";
    const problem = (topic) => new RegExp(`${topic}.* limit of ${known} bytes.* ${setting}`);

    test("is named with the topic, lets the rest through, and is no trouble once it is raised", async () => {
      const strict = await strictBroker({ version, limits });
      const { observer } = strict;
      const home = site(strict.url, { mqtt: { qos }, devices });
      home.inRange.set(AMBIENT, {});
      const [, bound] = await home.start().prints(problem("homeassistant/\\S+/config"));
      if (!announced) expect(Number(bound)).toBeGreaterThanOrEqual(bytes);
      await observer.sees(HOUSEHOLD, "not_home");
      home.inRange.set(M, {});
      await observer.sees("inrange/devices/keys/state", "home");
      expect(await shown(home)).toEqual({ status: "degraded", problems: expect.stringMatching(problem("/config")) });
      expect([observer.last("inrange/bridge/state"), observer.last(TRACKER)]).toEqual(["online", undefined]);
      // The first hang-up may be chance. The second holds one size back, and the third a smaller one.
      expect(strict.connections()).toBeLessThanOrEqual(hangsUp ? 4 : 1);

      if (!hangsUp) expect(observer.changes("inrange/bridge/state")).toEqual(["online"]);

      await strict.limit(`${setting} 100000`);
      // Mosquitto 2.0.11 reads `max_packet_size` only when it starts.
      const restarts = setting === "max_packet_size";
      if (restarts) await strict.broker.stop().then(() => strict.broker.start());
      const tracker = await (restarts ? await strict.broker.observe() : observer).sees(TRACKER);
      if (!announced) expect(Number(bound)).toBeLessThan(TRACKER.length + tracker.length + 8);
      await until(async () => (await shown(home)).status === "ok", { interval: 50 });
      expect(home.program.stderr).not.toContain("client id");
    });

    if (qos === 1)
      test("has a satellite in a crowd split its batches, so that its hub sees someone come and go", async () => {
        const strict = await strictBroker({ version, limits });
        const { observer } = strict;
        const mqtt = { discovery: false };
        const attic = site(strict.url, { mqtt, node: { name: "attic", role: "satellite" }, devices: [] });
        for (let n = 0; n < 30; n++) attic.inRange.set(nthAddress(n), { data: named(`Gadget ${n}`) });
        attic.inRange.set(M, {});
        attic.start();
        site(strict.url, { mqtt, bluetooth: { driver: "none" } }).start();
        await observer.sees(HOUSEHOLD, "home");
        const batches = () => observer.messages.filter(({ topic }) => topic === "inrange/satellites/attic/adverts");
        await until(() => batches().filter(({ payload }) => payload.includes("proven")).length > 5, { interval: 50 });
        expect(observer.last(HOUSEHOLD)).toBe("home");
        attic.inRange.delete(M);
        await observer.sees(HOUSEHOLD, "not_home");
        expect(observer.changes(HOUSEHOLD).filter((state) => state !== "None")).toEqual(["home", "not_home"]);
        await until(async () => (await shown(attic)).status === "ok", { interval: 50 });
        expect(strict.connections()).toBeLessThanOrEqual(hangsUp ? 5 : 2);
        expect(attic.program.stderr).not.toContain("client id");
      });

    if (qos === 1)
      test("is found by the doctor", async () => {
        const { url } = await strictBroker({ version, limits });
        const { code, stdout } = await inrange(["doctor", "--duration", "1s", "-c", site(url).file]).exited;
        expect(stdout).toMatch(new RegExp(`FAIL +Message size .*limit of ${limit} bytes.* ${setting}`));
        expect(code).toBe(1);
      });
  });

  test("attributes that no longer fit do not leave someone who is home outside the zone", async () => {
    const strict = await strictBroker({ version });
    const { observer } = strict;
    const home = site(strict.url, { mqtt: { qos } });
    const zones = () => JSON.parse(observer.last("inrange/devices/keys/attributes")).in_zones;
    home.inRange.set(AMBIENT, {});
    home.start();
    await observer.sees(HOUSEHOLD, "not_home");
    expect(zones()).toEqual([]);
    await strict.limit("message_size_limit 200");
    home.inRange.set(M, {});
    await observer.sees(HOUSEHOLD, "home");
    await until(() => zones()?.[0] === "zone.home", { interval: 50 });
    expect((await shown(home)).problems).toMatch(/keys\/attributes/);
    await strict.limit("message_size_limit 0");
    await until(() => observer.last("inrange/devices/keys/attributes").includes("rssi"), { interval: 50 });
  });

  if (qos === 1)
    test("a limit that no batch fits makes a satellite's device unavailable, and never away", async () => {
      const strict = await strictBroker({ version });
      const { observer } = strict;
      const attic = site(strict.url, { node: { name: "attic", role: "satellite" }, devices: [] });
      attic.inRange.set(M, {});
      attic.start();
      site(strict.url, { bluetooth: { driver: "none" } }).start();
      await observer.sees(HOUSEHOLD, "home");
      await strict.limit("message_size_limit 64");
      await observer.sees("inrange/devices/keys/availability", "offline");
      await attic.program.prints(/attic\/adverts.* limit of at most \d+ bytes.* message_size_limit/);
      await strict.limit("message_size_limit 0");
      await observer.sees("inrange/devices/keys/availability", "online");
      await observer.sees(HOUSEHOLD, "home");
      expect([...observer.changes(HOUSEHOLD), ...observer.changes("inrange/devices/keys/state")]).not.toContain(
        "not_home",
      );
    });
});
