import { expect, test } from "vitest";
import { CannotAdvertise } from "../../../src/scanners/radio/pairing/adapter.ts";
import { KEY, PHONE } from "../../helpers/adverts.js";
import { CODE, PairingWorld } from "../../helpers/pairing.js";
import { accessibilityFaults, addAsNobodys, openPage } from "./browser.js";
import "./built-page.js";

const WIDTH = 360;
const MARKUP = "<img src=x onerror=alert(1)>";

async function openPhones() {
  const world = await PairingWorld.start();
  const page = await openPage(`${world.gateway.http.url}/`, { viewport: { width: WIDTH, height: 740 } });
  await page.getByRole("link", { name: "See what is nearby" }).click();
  await page.getByRole("link", { name: "Add a phone or watch" }).click();
  const card = page.getByRole("region", { name: "Pairing" });
  const press = (name) => card.getByRole("button", { name, exact: true }).click();
  const shows = (text) => card.getByText(text).waitFor();
  const isSound = async () => {
    expect(await accessibilityFaults(page)).toEqual([]);
    expect(await page.evaluate("document.documentElement.scrollWidth")).toBeLessThanOrEqual(WIDTH);
  };
  const start = async (button = "Start pairing") => {
    await press(button);
    await shows("Tap “inrange” on the phone or watch");
  };
  return { world, page, card, press, shows, isSound, start };
}

test("a phone is paired, survives a reload at the code, and is done only once it has been heard", async () => {
  const { world, page, card, press, shows, isSound, start } = await openPhones();
  world.controller.phones.set(PHONE, "Alex's phone");
  await shows("tested only with a simulated phone");
  await isSound();
  await card.getByLabel("What to call it").fill("Alex");
  await card.getByLabel("Whose is it?").selectOption({ label: "Someone new…" });
  await card.getByLabel("Their name").fill("Alexandra");
  await shows("device_tracker.alexandra");
  await start();
  await world.pass(15);
  await shows("1:45 left");

  world.adapter.visit();
  await shows(CODE);
  await page.reload();
  await shows(CODE);
  await isSound();
  await press("Yes, it is the same");
  await shows("Paired. Listening for it…");
  expect(world.gateway.home.devices.size).toBe(0);

  await world.hearPhone();
  await shows("Done: Alex is tracked");
  await shows('forget "inrange"');
  await shows("It answers Classic probes");
  await isSound();
  await card.getByRole("link", { name: "Show it" }).click();
  await page.getByText("Set, and never shown").waitFor();
  await page.getByRole("link", { name: "Alexandra" }).waitFor();
  expect(await page.content()).not.toContain(KEY);
  expect(world.states("alex").at(-1)).toBe("home");

  await page.goBack();
  await card.getByRole("button", { name: "Start pairing" }).waitFor();
});

test("each way to fail has its own words and next step", async () => {
  const { world, page, card, press, shows, isSound, start } = await openPhones();
  world.adapter.fault = new CannotAdvertise("BlueZ says of hci0: Not supported");
  await press("Start pairing");
  await shows(/cannot advertise, so no phone can find it.*Not supported/);
  await shows("plug in another adapter");
  world.adapter.fault = undefined;

  await start("Try again");
  await world.pass(120);
  await shows("No phone asked to pair within two minutes");
  await shows("switch on the BLE transmitter");

  await start("Try again");
  world.adapter.visit();
  await press("No");
  await shows("You refused the device");
  expect(await card.getByRole("button", { name: "Try without a code…" }).count()).toBe(0);

  await start("Try again");
  world.adapter.visit({ gives: { key: undefined } });
  await press("Yes, it is the same");
  await shows("The phone paired, but gave no key");
  await shows("from a Mac's keychain");
  await isSound();

  await start("Try again");
  await press("Cancel");
  await shows("Pairing was cancelled");
  await page.reload();
  await shows("The last attempt failed. Pairing was cancelled");
  expect([world.adapter.window, world.adapter.bonds.size, world.gateway.home.devices.size]).toEqual([undefined, 0, 0]);
});

test("pairing without a code must be asked for and confirmed, and the device's name stays text", async () => {
  const { world, page, card, press, shows, isSound, start } = await openPhones();
  await start();
  world.adapter.visit({ method: "no code" });
  await press("Try without a code…");
  await shows("yours and not a neighbour's");
  expect(world.adapter.window).toBeUndefined();
  await start("Pair without a code");

  world.adapter.visit({ method: "no code", name: MARKUP });
  await shows(MARKUP);
  await isSound();
  await press("Yes, it is mine");
  await world.hearPhone();
  await shows(`Done: ${MARKUP} is tracked`);
  expect(await page.locator("main img").count()).toBe(0);
  await press("Add another");
  await card.getByRole("button", { name: "Start pairing" }).waitFor();
});

test("an Android phone is led to the app's beacon, or added by its Classic address", async () => {
  const { world, page } = await openPhones();
  world.controller.phones.set(PHONE, "Pixel");
  const form = page.locator("form").filter({ has: page.getByRole("heading", { name: "Android" }) });
  await form.getByText("BLE transmitter").waitFor();
  const track = async (address) => {
    await form.getByLabel("Bluetooth address").fill(address);
    await form.getByRole("button", { name: "Track by probes" }).click();
    await addAsNobodys(page, "Sam");
  };
  await track("AA:BB");
  await page
    .getByRole("dialog")
    .getByText(/classic.*AA:BB/)
    .waitFor();
  await page.keyboard.press("Escape");
  await track(PHONE.toLowerCase());
  await page.getByRole("heading", { name: "Sam" }).waitFor();
  await world.pass(5);
  expect(world.states("sam").at(-1)).toBe("home");
});
