import { expect, test } from "vitest";
import { M, PHONE } from "../../helpers/adverts.js";
import { ask } from "../../helpers/api.js";
import { storedJson } from "../../helpers/disk.js";
import { story } from "../../helpers/people.js";
import { until } from "../../helpers/wait.js";
import { World } from "../../helpers/world.js";

const LEARNED = { presence: { stale_timeout: "auto" } };

async function falseDeparture(settings, silence) {
  const world = await World.start(settings);
  await world.hear(M);
  await world.pass(silence);
  await world.hear(M);
  const { key } = (await story(world)).find((entry) => entry.departure);
  return { world, answer: await ask(world, "POST", `/api/activity/${key}/really-home`) };
}

test("a silence that was really spent at home lengthens the timeout, through a restart, until it is taken back", async () => {
  const { world, answer } = await falseDeparture({ presence: { ...LEARNED.presence, max_timeout: "1h" } }, 4000);
  expect(answer.json.message).toMatch(/silent for 1.1 h.*max_timeout, and not enough/);
  await world.stop();
  await world.start();
  const timeout = async () => (await ask(world, "GET", "/api/devices/keys")).json.timeout;
  expect(await timeout()).toMatchObject({
    seconds: 3600,
    corrected: true,
    explanation: expect.stringContaining("you said"),
  });
  expect((await story(world)).find((entry) => entry.departure).corrected).toBe(true);
  await ask(world, "DELETE", "/api/devices/keys/corrections");
  expect(await timeout()).toMatchObject({ seconds: 235, corrected: false });
  expect((await story(world)).find((entry) => entry.departure).corrected).toBeUndefined();
});

test("the same silence is then no departure", async () => {
  const { world, answer } = await falseDeparture(LEARNED, 300);
  expect(answer.json.timeout_seconds).toBeGreaterThan(300);
  await until(() => storedJson(world, "state.json").devices[0]?.habit.correction);
  await world.pass(300);
  await world.hear(M);
  expect(world.departures()).toHaveLength(1);
});

test("a fixed timeout is left alone, with the way to change it", async () => {
  const { answer } = await falseDeparture({}, 100);
  expect(answer).toMatchObject({
    status: 400,
    json: { error: expect.stringMatching(/silent for 100 s.*fixed at 60 s.*auto/) },
  });
});

test("only a departure can be corrected", async () => {
  const world = await World.start({ devices: [{ name: "Phone", classic: PHONE }] });
  const [{ key }] = await story(world);
  expect((await ask(world, "POST", `/api/activity/${key}/really-home`)).json.error).toMatch(/not a device's departure/);
});

test("a silence that a restart cuts short counts only up to the stop, and says so", async () => {
  const world = await World.start(LEARNED);
  await world.hear(M);
  await world.pass(300);
  const { key } = (await story(world)).find((entry) => entry.departure);
  await world.stop();
  await world.start();
  await world.pass(100);
  const { json } = await ask(world, "POST", `/api/activity/${key}/really-home`);
  expect(json.message).toMatch(/silent for 5 min before inrange stopped/);
});
