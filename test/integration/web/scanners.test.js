import { expect, test } from "vitest";
import { M } from "../../helpers/adverts.js";
import { running, site } from "../../helpers/rig.js";
import { accessibilityFaults, openPage } from "./browser.js";

test("the page names the dead scanner that the household waits for, and its Retire button ends the wait", async () => {
  const { broker, observer, home } = await running();
  const attic = site(broker.url, { node: { name: "attic", role: "satellite" }, devices: [] });
  attic.inRange.set(M, {});
  attic.start();
  await observer.sees("inrange/devices/keys/state", "home");
  await attic.program.stop("SIGKILL");

  const page = await openPage(`${await home.http()}/`);
  await page.getByText("Waiting for attic.").waitFor();
  await page
    .getByRole("alert")
    .getByText(/The scanner attic is down.*not called empty without it.*retire it.*mark it as not needed/)
    .waitFor();

  await page.getByRole("link", { name: "Go to Scanners" }).click();
  const card = page.getByRole("listitem").filter({ has: page.getByRole("heading", { name: "attic" }) });
  await card.getByText("Down since").waitFor();
  const retire = page.getByRole("button", { name: "Retire…" });
  await retire.click();
  await card.getByRole("button", { name: "Keep it" }).click();
  await retire.click();
  expect(await accessibilityFaults(page)).toEqual([]);
  expect(observer.changes("inrange/household/state").at(-1)).toBe("None");

  await card.getByRole("button", { name: "Retire attic" }).click();
  await card.waitFor({ state: "detached" });
  await page.getByRole("link", { name: "Home", exact: true }).click();
  await page.getByRole("heading", { name: "Nobody is home" }).waitFor();
  await observer.sees("inrange/household/state", "not_home");
});

test("the Scanners view names nodes that are not switched on, and the missing integration", async () => {
  const { broker, home } = await running();
  await broker.publish("espresense/rooms/study/status", "online", true);
  const page = await openPage(`${await home.http()}/#/scanners`);
  const card = (text) => page.getByRole("listitem").filter({ hasText: text });
  await card(/ESPresense nodes are not used.*study.*espresense: true/).waitFor();
  await card(/proxies are not used.*add the inrange integration/).waitFor();
  expect(await accessibilityFaults(page)).toEqual([]);
});
