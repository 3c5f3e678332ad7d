import { expect, test } from "vitest";
import { inrange } from "../../helpers/cli.js";
import { installFixture } from "../../helpers/disk.js";
import { SensedFlat } from "../../helpers/motion.js";
import { scratch } from "../../helpers/scratch.js";
import { until } from "../../helpers/wait.js";
import { allWalks, Flat } from "../../helpers/walks.js";
import { accessibilityFaults, openPage } from "./browser.js";
import "./built-page.js";

const PHONE = { viewport: { width: 360, height: 740 }, hasTouch: true, isMobile: true };
const ROOM_FIELD = "The room that you are in";

const card = (page, name) => page.getByRole("listitem").filter({ has: page.getByRole("heading", { name }) });

async function expectUsable(page) {
  expect(await accessibilityFaults(page)).toEqual([]);
  expect(await page.evaluate("document.documentElement.scrollWidth")).toBe(PHONE.viewport.width);
}

test("on a phone: walk two rooms, see how well they are known, then rename, remove and undo", async () => {
  const flat = await Flat.open();
  const page = await openPage(`${flat.gateway.http.url}/`, PHONE);
  await page.getByRole("link", { name: "Rooms" }).tap();
  await page.getByRole("link", { name: "Walk a room" }).tap();
  await page.getByRole("button", { name: "Kitchen" }).tap();
  await expectUsable(page);
  await page.getByRole("button", { name: "Start the minute" }).tap();
  const ring = page.getByRole("progressbar");
  await ring.waitFor();

  await flat.stay("Kitchen", 30, { moving: false, adjust: (rssi, scanner) => scanner !== "Bedroom" && rssi });
  await ring.getByText("50%").waitFor();
  await page.getByText("You seem to be standing still").waitFor();
  expect(await page.getByRole("list", { name: "Scanners that hear you" }).innerText()).toMatch(
    /Kitchen\s+.5\d dBm\s+Study\s+.7\d dBm\s+Bedroom\s+Does not hear you/,
  );
  await expectUsable(page);
  await flat.stay("Kitchen", 60);
  await page.getByRole("heading", { name: "Kitchen is learned" }).waitFor();

  await page.getByLabel(ROOM_FIELD).fill("<b>Hall</b>");
  await page.getByRole("button", { name: "Start the minute" }).tap();
  await ring.waitFor();
  // The hub records the walk, so a phone that reloads the page loses nothing.
  await page.reload();
  await ring.waitFor();
  await flat.stay("Hall", 65);
  await page.getByRole("heading", { name: "<b>Hall</b> is learned" }).waitFor();
  await page.getByRole("link", { name: "See the rooms" }).tap();
  const hall = card(page, "<b>Hall</b>");
  await hall.getByText(/\d+% of the time/).waitFor();
  await card(page, "Study").getByText("Not walked").waitFor();

  await hall.getByRole("button", { name: "Rename or remove…" }).tap();
  await expectUsable(page);
  await hall.getByLabel("New name").fill("Hall");
  await hall.getByRole("button", { name: "Rename", exact: true }).tap();
  await hall.waitFor({ state: "detached" });
  await card(page, "Hall").getByRole("button", { name: "Rename or remove…" }).tap();
  await page.getByRole("button", { name: "Remove its walk" }).tap();
  await card(page, "Hall").waitFor({ state: "detached" });

  await page.getByRole("button", { name: "Undo the calibration…" }).tap();
  await page.getByRole("button", { name: "Forget every walk" }).tap();
  await card(page, "Kitchen").getByText("Not walked").waitFor();
});

test("'It is really in…' corrects a device's room", async () => {
  const flat = await Flat.open();
  await flat.gateway.settings.editWalks(allWalks);
  await flat.stay("Hall", 25);
  const page = await openPage(`${flat.gateway.http.url}/`, PHONE);
  await page.getByRole("link", { name: /Keys/ }).tap();
  await page.getByText("It is really in…").tap();
  await page.getByRole("button", { name: "Study" }).tap();
  await page.getByText("added to the samples of Study").waitFor();
  await expectUsable(page);
  await flat.settle();
  expect(flat.room).toBe("Study");
});

test("the walk can be tried in the demo, whose device goes to the room that is named", async () => {
  const [url] = await inrange(["demo"], { cwd: scratch() }).prints(/http:\/\/127\.0\.0\.1:\d+/);
  const page = await openPage(`${url}/#/walk`, PHONE);
  await page.getByLabel(ROOM_FIELD).fill("Pantry");
  await page.getByRole("button", { name: "Start the minute" }).tap();
  await page.getByRole("heading", { name: "Pantry is learned" }).waitFor({ timeout: 90_000 });
  await page.getByRole("link", { name: "See the rooms" }).tap();
  await card(page, "Pantry")
    .getByText(/\d+% of the time/)
    .waitFor();
}, 150_000);

test("on a phone: see how a room is known, ignore its sensor, and undo the learning", async () => {
  const flat = await SensedFlat.open({}, (one) => installFixture(one, "motion-1.json", "motion.json"));
  const page = await openPage(`${flat.gateway.http.url}/#/rooms`, PHONE);
  await card(page, "Hall").getByText("Its motion sensor").waitFor();
  await card(page, "Hall")
    .getByText(/\d+% of the time/)
    .waitFor();
  await expectUsable(page);

  await page.getByLabel("Hall motion (Hall)").tap();
  await page.getByText("Hall motion is ignored.").waitFor();
  await flat.stay("Kitchen", 6);
  await card(page, "Hall").waitFor({ state: "detached" });

  await page.getByRole("button", { name: "Undo the learning…" }).tap();
  await page.getByRole("button", { name: "Forget what motion has taught" }).tap();
  await card(page, "Study").getByText("The nearest scanner").waitFor();
  await card(page, "Study").getByText("Still learning from motion").waitFor();
});

test("on a phone: pick an exit door, see a flat battery named, and say that the device has left", async () => {
  const flat = await SensedFlat.open();
  const page = await openPage(`${flat.gateway.http.url}/#/settings`, PHONE);
  await page.getByLabel("Front door").tap();
  await page.getByText("Front door is now an exit door.").waitFor();
  await flat.stay("Kitchen", 260);
  await flat.stay(undefined, 75);
  await page.getByText("Keys may have a flat battery").waitFor();
  await expectUsable(page);

  await page.getByRole("button", { name: "It has left…" }).tap();
  await page.getByRole("button", { name: "Yes, it has left" }).tap();
  await until(() => !flat.gateway.home.devices.get("keys").presence.hasStayed);
  await flat.stay(undefined, 6);
  await page.getByText("Keys may have a flat battery").waitFor({ state: "detached" });
  expect(flat.household).toBe("not_home");
});
