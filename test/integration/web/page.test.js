import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { AMBIENT, KEY, KEY_ADDRESSES, M, named, nthAddress, OTHER } from "../../helpers/adverts.js";
import { inrange, jsonLines } from "../../helpers/cli.js";
import { freePort } from "../../helpers/mosquitto.js";
import { ROOT } from "../../helpers/program.js";
import { running } from "../../helpers/rig.js";
import { scratch } from "../../helpers/scratch.js";
import { until } from "../../helpers/wait.js";
import { accessibilityFaults, addAsNobodys, expectSound, openPage, prefixingProxy, WIDTHS } from "./browser.js";

const MARKUP = "<img src=x onerror=alert(1)>";

/** The port is fixed, so that an open page finds the gateway again after a restart. */
async function servePage(settings = {}) {
  const port = await freePort();
  const started = await running(
    { devices: [], ...settings, http: { port, ...settings.http } },
    { controller: { extended: true }, prepare: ({ home }) => home.inRange.set(AMBIENT, { rssi: -90 }) },
  );
  return { ...started, port, url: `${await started.home.http()}/` };
}

const heading = (page, name) => page.getByRole("heading", { name }).waitFor();
const shows = (page, text) => page.getByText(text).first().waitFor();

test.each(["directly", "behind a proxy that adds a prefix", "behind one that also holds streams back"])(
  "a device is added, leaves and is there after a restart, %s",
  async (way) => {
    const { observer, home, port, url } = await servePage(
      way === "directly" ? {} : { http: { ingress_peer: "127.0.0.1" } },
    );
    home.inRange.set(M, { data: named(MARKUP) });
    const page = await openPage(way === "directly" ? url : await prefixingProxy(port, way.includes("streams")));
    await page.getByRole("link", { name: "See what is nearby" }).click();
    await page.getByRole("button", { name: `Track ${MARKUP}` }).click();
    await addAsNobodys(page);
    const id = "img_src_x_onerror_alert_1";
    expect(JSON.parse(await observer.sees(`homeassistant/device_tracker/inrange_${id}/config`)).device.name).toBe(
      MARKUP,
    );
    await page.getByRole("link", { name: `Tracked as ${MARKUP}` }).waitFor();

    await page.getByRole("link", { name: "Home", exact: true }).click();
    await heading(page, "Someone is home");
    home.inRange.delete(M);
    await heading(page, "Nobody is home");
    await page.getByRole("link", { name: MARKUP }).click();
    await shows(page, /timeout of 3.s ran out/);
    expect(await page.locator("main img").count()).toBe(0);

    await home.program.stop("SIGKILL");
    await shows(page, "Not connected to inrange");
    home.inRange.set(M, {});
    home.start();
    await page.getByText("Not connected to inrange").waitFor({ state: "detached" });
    await heading(page, MARKUP);
    await observer.sees(`inrange/devices/${id}/state`, "home");
  },
);

test("the device that comes close is singled out among 500, and is tuned, recorded and removed by keyboard", async () => {
  const { observer, home, url } = await servePage();
  const page = await openPage(`${url}#/nearby`);
  await shows(page, "heard in the last minute");
  for (let n = 0; n < 500; n++) home.controller.advertise(nthAddress(n), { rssi: -55 - (n % 40) });
  home.inRange.set(M, { rssi: -85, data: named("Tag") });
  await shows(page, "502 heard");
  const rows = page.getByRole("list", { name: "Devices nearby" }).getByRole("listitem");
  expect([await rows.count(), await rows.first().textContent()]).toEqual([502, expect.stringContaining("−55 dBm")]);
  await page.getByRole("searchbox").fill("c000 tag");
  await rows.nth(1).waitFor({ state: "detached" });

  await page.getByRole("button", { name: "Hold it next to the scanner" }).press("Enter");
  await heading(page, "Bring your device");
  home.inRange.set(M, { rssi: -56, data: named("Tag") });
  const finder = page.getByRole("region", { name: "This one came close" });
  await finder.getByRole("button", { name: "Track Tag" }).press("Enter");
  await addAsNobodys(page);
  await finder.getByRole("link", { name: "Tracked as Tag" }).press("Enter");

  await page.getByLabel("Away after").fill("soon");
  await page.keyboard.press("Enter");
  await shows(page, '"soon" is not a duration');
  await page.getByLabel("Away after").fill("5m");
  await page.getByLabel("Name", { exact: true }).fill("Dog");
  await page.getByLabel("Counts as someone").press("Space");
  await page.getByRole("button", { name: "Save" }).press("Enter");
  await heading(page, "Counts as away after 5 min");
  await heading(page, "Dog");
  await observer.sees("inrange/household/state", "None");
  expect(await accessibilityFaults(page)).toEqual([]);

  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.getByRole("link", { name: "Download" }).press("Enter"),
  ]);
  const { stdout } = await inrange(["replay", await download.path(), "--json", "-c", home.file]).exited;
  expect(jsonLines(stdout).map(({ device, state }) => `${device} ${state}`)).toEqual(["tag home", "tag not_home"]);

  await page.getByRole("button", { name: "Remove…" }).press("Enter");
  await page.keyboard.press("Tab");
  await page.keyboard.press("Enter");
  await heading(page, "Welcome to inrange");
  await observer.sees("homeassistant/device_tracker/inrange_tag/config", "");
});

test("a rotating address leads to the key form, which checks a key at once; a paired phone's key never leaves the host", async () => {
  const pairedKey = "EC0234A357C8AD05341010A60A397D9B";
  const storage_dir = scratch({
    [`00:AA:01:00:00:00/${OTHER}/info`]: `[General]\nName=Pixel\n\n[IdentityResolvingKey]\nKey=${pairedKey}\n`,
  });
  const { observer, home, url } = await servePage({ bluetooth: { storage_dir } });
  home.inRange.set(KEY_ADDRESSES[0], { rssi: -66 });
  const page = await openPage(`${url}#/nearby`);
  const answers = [];
  page.on(
    "response",
    (response) => response.url().includes("/events") || answers.push(response.text().catch(() => "")),
  );
  await page.getByText("1 more that cannot be tracked").click();
  await shows(page, "It uses private addresses, which rotate");
  await page.getByRole("link", { name: "What to do" }).click();
  const field = page.getByLabel("Identity resolving key");
  await field.fill(KEY.slice(1));
  await shows(page, "has 31 hex digits");
  await field.fill("f".repeat(32));
  await shows(page, "fits none of the rotating addresses nearby (1)");
  await field.fill(KEY);
  await shows(page, "The key fits a device that is being heard, at −66 dBm");
  await page.getByRole("button", { name: "Track it" }).click();
  await addAsNobodys(page, "Phone");
  await shows(page, "Set, and never shown");
  await observer.sees("inrange/devices/phone/state", "home");

  await page.goto(`${url}#/phones`);
  await page.getByRole("button", { name: "Track Pixel" }).click();
  await addAsNobodys(page);
  await heading(page, "Pixel");
  expect(readFileSync(join(home.folder, "data/devices.json"), "utf8")).toContain(pairedKey);
  const everything = [
    ...(await Promise.all(answers)),
    home.program.output,
    ...observer.messages.map(({ payload }) => payload),
  ];
  expect(everything.join()).not.toMatch(new RegExp(`${KEY}|${pairedKey}`, "i"));
});

test("problems show at the top with their cure, and a device from the config is read-only", async () => {
  const { broker, home, url } = await servePage({ devices: [{ name: "Keys", mac: M }], http: { password: "sesame" } });
  const page = await openPage(`${url}#/device/keys`, { httpCredentials: { username: "me", password: "sesame" } });
  await shows(page, "comes from the configuration");
  expect(await page.getByRole("textbox").count()).toBe(0);
  home.controller.unplug();
  await broker.stop();
  await page
    .getByRole("alert")
    .getByText(/The scanner hall is down.+\./)
    .waitFor();
  await page
    .getByRole("alert")
    .getByText(/The broker is not connected.+\./)
    .waitFor();
  expect(await accessibilityFaults(page)).toEqual([]);
});

test("the demo has people, rooms and a day of activity at once, and every view is accessible and fits, in both themes and on a phone", async () => {
  const [url] = await inrange(["demo"]).prints(/http:\S+/);
  const { changes, signal } = await (await fetch(`${url}api/devices/alex_phone`)).json();
  expect(Math.min(changes.length, signal.scanners[0].rssi.filter(Boolean).length)).toBeGreaterThan(5);
  const get = async (path) => (await fetch(`${url}api/${path}`)).json();
  const { entries } = await get("activity?limit=1000");
  const placed = async () => (await get("people")).flatMap(({ name, room }) => (room ? name : []));
  await until(async () => (await placed()).length === 2);
  expect(await placed()).toEqual(["Alex", "Sam"]);
  expect((entries[0].at - entries.at(-1).at) / 3_600_000).toBeGreaterThan(20);
  const views = {
    "": "Add a person",
    "person/alex": "All activity",
    "device/alex_phone": "All activity",
    activity: "It was really home",
    rooms: "Who is here",
    nearby: "Dog collar",
    phones: "Other watches",
    scanners: "Adverts a second",
    settings: "It is supplied for you",
  };
  for (const [, options] of WIDTHS) {
    const page = await openPage(url, options);
    for (const [view, text] of Object.entries(views)) {
      await page.goto(`${url}#/${view}`);
      await shows(page, text);
      await expectSound(page);
    }
  }
}, 180_000);

test("the page is under 100 kB gzipped", () => {
  const folder = join(ROOT, "dist/extensions/web/page");
  expect(readdirSync(folder).reduce((sum, file) => sum + statSync(join(folder, file)).size, 0)).toBeLessThan(100_000);
});
