import { expect, test } from "vitest";
import { AMBIENT, BEACON_ID, FIND_MY, IBEACON, KEY_ADDRESSES, M, OTHER } from "../../helpers/adverts.js";
import { running } from "../../helpers/rig.js";
import { accessibilityFaults, addAsNobodys, openPage } from "./browser.js";

const rowOf = (page, address) =>
  page
    .getByRole("list", { name: /devices nearby/i })
    .getByRole("listitem")
    .filter({ has: page.locator("code", { hasText: address }) });

test("Nearby offers two tags with one id apart, and says why a tracker and a phone are not offered", async () => {
  const { home, observer } = await running({ devices: [] });
  home.inRange.set(M, { data: IBEACON }).set(OTHER, { data: IBEACON });
  home.inRange.set(AMBIENT, { data: FIND_MY }).set(KEY_ADDRESSES[0], {});
  const page = await openPage(`${await home.http()}/#/nearby`);
  for (const address of [M, OTHER])
    await rowOf(page, address).getByText("Another device sends the same beacon id").waitFor();
  expect(await page.getByRole("link", { name: "What to do" }).count()).toBe(0);
  await page.getByText("2 more that cannot be tracked").click();
  await rowOf(page, KEY_ADDRESSES[0]).getByRole("link", { name: "What to do" }).waitFor();
  const tracker = rowOf(page, AMBIENT);
  expect(await tracker.textContent()).toMatch(/^Find My device.*changes at least daily.*Not trackable$/);
  expect(await tracker.locator("a, button").count()).toBe(0);
  expect(await accessibilityFaults(page)).toEqual([]);

  await rowOf(page, M).getByRole("button", { name: "Track" }).click();
  await addAsNobodys(page, "Bike");
  await rowOf(page, M).getByRole("link", { name: "Tracked as Bike" }).waitFor();
  await observer.sees("inrange/devices/bike/state", "home");
  home.inRange.delete(M);
  await observer.sees("inrange/devices/bike/state", "not_home");
  await rowOf(page, OTHER).getByRole("button", { name: "Track" }).waitFor();
});

test("a configured identity that proves shared or rotating is a problem, and Nearby offers the better one", async () => {
  const devices = [
    { name: "Car", ibeacon: BEACON_ID },
    { name: "Bag", mac: AMBIENT },
  ];
  const { home } = await running({ devices });
  home.inRange.set(M, { data: IBEACON });
  const page = await openPage(`${await home.http()}/`);
  await page.getByRole("heading", { name: "Someone is home" }).waitFor();
  const problem = (text) => page.getByRole("alert").getByText(text);
  expect(await problem(/identity/).count()).toBe(0);

  home.inRange.set(OTHER, { data: IBEACON }).set(AMBIENT, { data: FIND_MY });
  await problem(new RegExp(`Car shares its identity.*${M} and ${OTHER}.*by its address`)).waitFor();
  await problem(/Bag has an identity that changes.*Find My device.*plain Bluetooth beacon/).waitFor();
  expect(await accessibilityFaults(page)).toEqual([]);

  await page.getByRole("link", { name: "Nearby" }).click();
  await rowOf(page, M).getByText("is shared by").waitFor();
  await rowOf(page, M).getByRole("button", { name: "Track" }).click();
  await addAsNobodys(page, "Bike");
  await rowOf(page, M).getByRole("link", { name: "Tracked as Bike" }).waitFor();
});
