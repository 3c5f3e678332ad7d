import "./built-page.js";
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { AMBIENT, IBEACON, KEY, KEY_ADDRESSES, M, meter, named, OTHER } from "../../helpers/adverts.js";
import { freePort } from "../../helpers/mosquitto.js";
import { mosquitto, running, site } from "../../helpers/rig.js";
import { until } from "../../helpers/wait.js";
import { KEYS, World } from "../../helpers/world.js";
import { expectSound, openPage, submitDialog, WIDTHS } from "./browser.js";

const heading = (page, name) => page.getByRole("heading", { name }).waitFor();
const shows = (within, text) => within.getByText(text).first().waitFor();
const press = (within, name) => within.getByRole("button", { name }).click();
const follow = (page, name) => page.getByRole("link", { name, exact: true }).click();

describe.each(WIDTHS)("on %s", (_name, screen) => {
  test("a first visit leads from the scanner and the broker to a person with two devices", async () => {
    const broker = await mosquitto();
    const observer = await broker.observe();
    const home = site(undefined, { devices: [], mqtt: { embedded: { port: await freePort() } } });
    home.inRange
      .set(M, { data: IBEACON })
      .set(KEY_ADDRESSES[0], {})
      .set(AMBIENT, { data: meter(20) });
    home.start();
    const page = await openPage(`${await home.http()}/`, screen);
    await heading(page, "One scanner is listening");
    await page.getByLabel("Address").fill(`127.0.0.1:${await freePort()}`);
    expect(await page.getByRole("alert").textContent()).toBe("");
    await press(page, "Test");
    await shows(page, /cannot be reached.*the address is right/);
    await expectSound(page);
    await page.getByLabel("Address").fill(broker.url);
    await press(page, "Test");
    await shows(page, /works. Something listens/);
    expect(observer.last("inrange/bridge/state")).toBeUndefined();
    await press(page, "Save");
    await heading(page, "The broker is connected");
    await page.getByLabel("Which room is").fill("Porch");
    await press(page, "Set the room");
    await page.getByLabel("Which room is").waitFor({ state: "detached" });

    await press(page, "Add a person");
    await page.getByLabel("Name", { exact: true }).fill("Zoë");
    await shows(page, "device_tracker.zoe");
    await expectSound(page);
    await submitDialog(page);
    await follow(page, "Add a tag or another device");
    await press(page, "Track iBeacon");
    const dialog = page.getByRole("dialog");
    expect([await dialog.getByLabel("Name").inputValue(), await dialog.getByLabel("Whose").inputValue()]).toEqual([
      "",
      "zoe",
    ]);
    await dialog.getByLabel("Name").fill("Work phone");
    await shows(dialog, "device_tracker.work_phone");
    await expectSound(page);
    await submitDialog(page);
    await heading(page, /^Zoë$/);
    await follow(page, "Add a phone or watch");
    await page.getByLabel("Identity resolving key").fill(KEY);
    await press(page, "Track it");
    await submitDialog(page, { Name: "Watch" });
    await page.getByRole("link", { name: "Watch", exact: true }).waitFor();
    await expectSound(page);
    await until(() => observer.last("inrange/people/zoe/attributes")?.includes('"devices":["work_phone","watch"]'));
    expect(await observer.sees("homeassistant/device_tracker/inrange_work_phone/config")).not.toContain("Apple");

    await follow(page, "Nearby");
    await press(page, /^Track .*Meter/);
    expect(await dialog.getByLabel("Counts as someone").isChecked()).toBe(false);
    await submitDialog(page, { Name: "Fridge" });
    await shows(page, "Now tracking Fridge.");
    await follow(page, "Home");
    await heading(page, "Zoë is home");
    await shows(page.getByRole("list", { name: "People" }), /Home since \d/);
    await expectSound(page);
    home.inRange.delete(M);
    home.inRange.delete(KEY_ADDRESSES[0]);
    await heading(page, "Nobody is home");
    await observer.sees("inrange/people/zoe/state", "not_home");
  });

  test("Home says that a device has fallen silent, and once its owner is away, links to why", async () => {
    const world = await World.start({
      presence: { stale_timeout: "3m" },
      people: [{ name: "Sam", devices: ["keys"] }],
    });
    await world.pass(5, () => world.hear(M));
    await world.pass(130);
    const page = await openPage(`${world.gateway.http.url}/`, screen);
    await heading(page, "Sam is home");
    await shows(page, /Not heard for 2.min/);
    await world.pass(60);
    await page.reload();
    await follow(page, "Why is Sam away?");
    await shows(page, "Keys left");
    expect(await page.getByLabel("About").inputValue()).toBe("sam");
  });

  test("after a restart Activity says why someone left, plots it, and learns that they were really home", async () => {
    const world = await World.start({
      presence: { stale_timeout: "auto" },
      people: [{ name: "Sam", devices: ["keys"] }],
    });
    await world.pass(60, () => world.hear(M, { rssi: -88 }));
    await world.pass(300);
    await world.stop();
    await world.start();
    const page = await openPage(`${world.gateway.http.url}/#/activity`, screen);
    await page.getByLabel("About").selectOption("sam");
    await page.getByText("Nobody is home").waitFor({ state: "detached" });
    const departure = page.getByRole("listitem").filter({ hasText: "Keys left" });
    await shows(departure, /last heard .* in Hall, by the scanner hall, at −88.dBm \(weak\)/);
    await shows(departure, "The scanner hall was listening.");
    await shows(page, "inrange was stopped");
    await press(departure, "Show the signal");
    await departure.getByRole("img", { name: /At hall: from -88/ }).waitFor();
    await expectSound(page);
    await press(departure, "It was really home");
    await shows(departure, /It now counts as away after 6 min/);
    await page.getByLabel("Up to").fill("2025-01-01T03:00");
    await shows(page, "Nothing in the last 30 days fits that.");
    await page.evaluate("location.hash = '#/device/keys'");
    await press(page, "Take back");
    await heading(page, "Counts as away after 3 min 55 s");
    expect(await page.title()).toBe("Keys · inrange");
  });

  test("a fixed timeout cannot be taught, and the way leads to its settings", async () => {
    const world = await World.start();
    await world.hear(M);
    await world.pass(100);
    const page = await openPage(`${world.gateway.http.url}/#/activity`, screen);
    await press(page, "It was really home");
    await shows(page, /silent for 100.s so far, but its timeout is fixed/);
    await follow(page, "Go to its settings");
    await heading(page, "Counts as away after");
  });

  test("a scanner is given a room, an offset and a range limit; once dead it shows no signal, and is done without", async () => {
    const { broker, observer, home } = await running({ scanners: { adjust: [{ name: "hall", room: "Lobby" }] } });
    const attic = site(broker.url, { node: { name: "attic", role: "satellite" }, devices: [] });
    attic.inRange.set(M, { rssi: -60 });
    attic.start();
    await observer.sees("inrange/devices/keys/state", "home");
    const page = await openPage(`${await home.http()}/#/scanners`, screen);
    await press(page, "Adjust hall");
    expect(await page.getByLabel("Room", { exact: true }).isDisabled()).toBe(true);
    await press(page, "Cancel");
    await press(page, "Adjust attic");
    await page.getByLabel("Offset").fill("-5");
    await page.getByLabel("Range limit").fill("-85");
    await expectSound(page);
    await submitDialog(page, { Room: "Loft" });
    await observer.sees("inrange/devices/keys/room", "Loft");
    const card = page.getByRole("listitem").filter({ has: page.getByRole("heading", { name: "attic" }) });
    await shows(card, "Offset −5 dB · Range limit −85 dBm");
    await shows(card, "−65 dBm");

    await attic.program.stop("SIGKILL");
    await shows(card, "Down since");
    expect(await card.locator(".signal").count()).toBe(0);
    await expectSound(page);
    await follow(page, "Home");
    await shows(page, "Waiting for attic.");
    expect(await page.getByRole("alert").locator("strong").allTextContents()).toEqual(["The scanner attic is down"]);
    await follow(page, "Go to Scanners");
    await press(page, "Adjust attic");
    await page.getByLabel("Needed").uncheck();
    await submitDialog(page);
    await observer.sees("inrange/household/state", "not_home");
  });

  test("Settings shows the config's broker, tests it, and downloads diagnostics; a person is renamed and removed", async () => {
    const { broker, observer, home } = await running({ devices: [KEYS, { name: "Phone", irk: KEY }] });
    const page = await openPage(`${await home.http()}/#/settings`, screen);
    await shows(page, broker.url);
    await press(page, "Test");
    await shows(page, /works\./);
    await expectSound(page);
    const [download] = await Promise.all([page.waitForEvent("download"), follow(page, "Download diagnostics")]);
    const text = readFileSync(await download.path(), "utf8");
    expect([JSON.parse(text).devices.length, text.includes(KEY)]).toEqual([2, false]);

    await follow(page, "Home");
    await press(page, "Add a person");
    await page.getByLabel("Keys").check();
    await submitDialog(page, { Name: "<i>Sam</i>" });
    await heading(page, "<i>Sam</i>");
    await press(page, "Give it to");
    await until(() => observer.last("inrange/people/i_sam_i/attributes")?.includes('["keys","phone"]'));
    await page.getByLabel("Name").fill("Sam");
    await press(page, "Save");
    await heading(page, /^Sam$/);
    await press(page, "Remove…");
    await press(page, "Remove from Home Assistant too");
    await observer.sees("homeassistant/device_tracker/inrange-person_i_sam_i/config", "");
  });

  test("with no scanner, every view says so and none says to wake a device", async () => {
    const { home } = await running({ devices: [], bluetooth: { driver: "none" } });
    const page = await openPage(`${await home.http()}/`, screen);
    const views = {
      "": "There is no scanner.",
      nearby: "No scanner is listening",
      scanners: "There is no scanner yet",
      rooms: "There are no rooms yet",
    };
    for (const [view, text] of Object.entries(views)) {
      await page.evaluate(`location.hash = "#/${view}"`);
      await shows(page, text);
      expect(await page.locator("main").textContent()).not.toMatch(/Wake your device|0 of 0/);
      await expectSound(page);
    }
  });
});

test("“Hold it next to the scanner” passes over a device that fluctuates, and finds the one that is held", async () => {
  const { home } = await running({ devices: [] });
  let swings = 0;
  const swing = setInterval(
    () => home.inRange.set(OTHER, { rssi: swings++ % 2 ? -52 : -80, data: named("Swing") }),
    1500,
  );
  home.inRange.set(M, { rssi: -85, data: named("Tag") });
  try {
    const page = await openPage(`${await home.http()}/#/nearby`);
    await shows(page, "Swing");
    await press(page, "Hold it next to the scanner");
    await until(() => swings > 8, { timeout: 30_000 });
    await heading(page, "Bring your device");
    home.inRange.set(M, { rssi: -50, data: named("Tag") });
    await page.getByRole("region", { name: "This one came close" }).getByText("Tag", { exact: true }).waitFor();
  } finally {
    clearInterval(swing);
  }
});
