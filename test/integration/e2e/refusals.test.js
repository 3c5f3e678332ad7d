import { describe, expect, test } from "vitest";
import { AMBIENT, M } from "../../helpers/adverts.js";
import { inrange, jsonLines } from "../../helpers/cli.js";
import { site } from "../../helpers/rig.js";
import { DIALECTS, shown, strictBroker } from "../../helpers/strict-broker.js";
import { until } from "../../helpers/wait.js";

const HOUSEHOLD = "inrange/household/state";
const STATUS = "inrange/bridge/state";
const KEYS = "inrange/devices/keys/state";
/** The longest wait between retries, and time to spare for a busy machine. */
const SOON_MS = 7000;

const errors = ({ program }) => jsonLines(program.stderr).filter(({ level }) => level === "error");
const becomes = (home, status) => until(async () => (await shown(home)).status === status, { interval: 50 });

describe.each(DIALECTS)("on $dialect", ({ version, qos }) => {
  async function start(rights, settings) {
    const strict = await strictBroker({ version, rights });
    const home = site(strict.url, { mqtt: { qos }, ...settings });
    home.inRange.set(AMBIENT, {});
    home.start();
    return { ...strict, home };
  }

  test.each([
    ["writing", "topic read #"],
    ["writing and reading", "topic other/#"],
  ])("an arrival while %s is refused reaches the broker once it is allowed", async (_what, rights) => {
    const { observer, allow, home, connections } = await start();
    await observer.sees(HOUSEHOLD, "not_home");
    await allow(rights);
    home.inRange.set(M, {});
    await home.program.prints(/"error".*inrange\/household\/state.*access list/, SOON_MS);
    expect(await shown(home)).toEqual({ status: "degraded", problems: expect.stringMatching(/access list/) });
    expect(await (await fetch(`${await home.http()}/healthz`)).json()).toMatchObject({ broker: "refusing" });

    await allow("topic #");
    await observer.sees(HOUSEHOLD, "home", SOON_MS);
    await observer.sees(KEYS, "home", SOON_MS);
    await becomes(home, "ok");
    expect(JSON.parse(observer.last("inrange/devices/keys/attributes")).in_zones).toEqual(["zone.home"]);
    expect([observer.last(STATUS), connections()]).toEqual(["online", 1]);
    // If reading is allowed again during a read-back, a message that was only unconfirmed turns out to have been refused.
    const causes = errors(home).map(({ msg }) => msg.split(" on ")[0]);
    const isProven = (cause, n) => n === 1 && /cannot read back/.test(causes[0]) && /broker refused/.test(cause);
    expect(causes.filter((cause, n) => !isProven(cause, n))).toHaveLength(1);
  });

  // MQTT 3.1.1 has no way to say that a message was refused, and an event cannot be read back.
  if (version === 5)
    test("an event that is refused is a problem, and is told once the broker takes it", async () => {
      const { observer, allow, home, broker } = await start();
      const event = "inrange/household/events/presence";
      await observer.sees(HOUSEHOLD, "not_home");
      await allow(`topic #\ntopic deny ${event}`);
      home.inRange.set(M, {});
      await home.program.prints(/"error".*inrange\/household\/events\/presence.*access list/, SOON_MS);
      await becomes(home, "degraded");
      const tries = () => broker.program.output.split(event).length - 1;
      await until(() => tries() >= 5, { timeout: 4 * SOON_MS, interval: 200 });
      await allow("topic #");
      await until(() => observer.last(event), { timeout: SOON_MS });
      await becomes(home, "ok");
      expect(
        observer.messages.filter(({ topic }) => topic === event).map(({ payload }) => JSON.parse(payload).event_type),
      ).toEqual(["first_arrived"]);
      expect(errors(home)).toHaveLength(1);
    });

  test("a verdict that cannot be replaced makes the gateway offline, also after a restart", async () => {
    const { observer, allow, home } = await start();
    await observer.sees(HOUSEHOLD, "not_home");
    await allow("topic read #\ntopic inrange/bridge/#\ntopic inrange/devices/#\ntopic homeassistant/#");
    home.inRange.set(M, {});
    await observer.sees(STATUS, "offline", 2 * SOON_MS);
    await home.program.stop();
    await home.start().prints(/refused to publish on inrange\/household\/state/);
    expect(observer.changes(STATUS)).toEqual(["online", "offline"]);

    await allow("topic #");
    await observer.sees(STATUS, "online", SOON_MS);
    const order = observer.messages.map(({ topic, payload }) => `${topic} ${payload}`);
    expect(order.slice(0, order.lastIndexOf(`${STATUS} online`))).toContain(`${HOUSEHOLD} home`);
  });

  if (qos === 1)
    test("the doctor names the one branch that is refused, for a hub and for a satellite", async () => {
      const rights =
        "topic inrange/bridge/#\ntopic inrange/devices/#\ntopic homeassistant/#\ntopic inrange/satellites/attic/#";
      const { url } = await strictBroker({ version, rights });
      const doctor = async (settings) =>
        (await inrange(["doctor", "--duration", "1s", "-c", site(url, settings).file]).exited).stdout;
      const satellite = (name) => ({ node: { name, role: "satellite" }, devices: [] });
      expect(await doctor()).toMatch(/FAIL +Publish rights .* on inrange\/household\/#\. .*access list/);
      expect(await doctor(satellite("shed"))).toMatch(/FAIL +Publish rights .* on inrange\/satellites\/shed\/#\./);
      expect(await doctor(satellite("attic"))).toMatch(/Publish rights +granted/);
    });

  test("all that was refused from the start arrives once it is allowed", async () => {
    const { observer, allow, home } = await start("topic other/#");
    await home.program.prints(/access list/);
    await allow("topic #");
    await observer.sees(STATUS, "online", SOON_MS);
    await observer.sees("homeassistant/device_tracker/inrange_keys/config", undefined, SOON_MS);
    await observer.sees(HOUSEHOLD, "not_home");
    await becomes(home, "ok");
    expect(await shown(home)).toEqual({ status: "ok", problems: "" });
  });

  test("a user who may write but not read is online, and causes no storm", async () => {
    const { observer, home, publishes } = await start("topic write #", { presence: { stale_timeout: 8 } });
    await observer.sees(STATUS, "online");
    const announced = publishes();
    await observer.sees(HOUSEHOLD, "not_home");
    expect(publishes() - announced).toBeLessThan(25);
    expect(observer.changes(STATUS)).toEqual(["online"]);
    // Only MQTT 3.1.1 leaves no way to tell this from a refusal.
    expect(errors(home).map(({ msg }) => msg)).toEqual(
      version === 5 ? [] : [expect.stringMatching(/cannot read back/)],
    );
  });

  test("a satellite says that its batches are refused, and recovers", async () => {
    const rights = "topic read #\ntopic inrange/satellites/+/state\ntopic inrange/satellites/+/health";
    const { observer, allow, home } = await start(rights, { node: { name: "attic", role: "satellite" }, devices: [] });
    await home.program.prints(/inrange\/satellites\/attic\/adverts.*access list/);
    expect((await shown(home)).status).toBe("degraded");
    await allow("topic #");
    await until(() => observer.messages.some(({ topic }) => topic.endsWith("/config")), { timeout: SOON_MS });
    await becomes(home, "ok");
  });
});
