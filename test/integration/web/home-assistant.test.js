import { expect, test } from "vitest";
import { M } from "../../helpers/adverts.js";
import { fixtureJson } from "../../helpers/disk.js";
import { ScriptedHomeAssistant } from "../../helpers/home-assistant.js";
import { ScriptedSatellite } from "../../helpers/satellite.js";
import { until } from "../../helpers/wait.js";
import { World } from "../../helpers/world.js";
import { expectSound, openPage, submitDialog, WIDTHS } from "./browser.js";
import "./built-page.js";

const NO_ADAPTER = { bluetooth: { driver: "none", port: undefined } };

/** The hub's clock is moved on while the page is open, since its live updates wait for that. */
async function open(settings, view, options) {
  const world = await World.start({ ...NO_ADAPTER, ...settings });
  const core = new ScriptedHomeAssistant(world);
  const satellite = new ScriptedSatellite(world, "Hall");
  await core.tell(fixtureJson("integration-registry-1.json"));
  await satellite.report({ [M]: -60 });
  const page = await openPage(`${world.gateway.http.url}/#/${view}`, options);
  const sees = (locator) =>
    until(() => world.pass(1, () => satellite.report({ [M]: -60 })).then(() => locator.first().isVisible()), {
      interval: 50,
      describe: () => locator,
    });
  return { world, core, page, sees };
}

test.each(WIDTHS)(
  "on %s, a first visit tracks a known phone with one press, and its owner comes with it",
  async (_width, options) => {
    const { world, core, page, sees } = await open({ devices: [] }, "", options);
    const track = page.getByRole("button", { name: "Track Alex iPhone" });
    await sees(track);
    await expectSound(page);
    await track.click();
    await sees(page.getByRole("link", { name: "Alex", exact: true }));
    expect([world.gateway.home.people.get("alex").report().devices, core.links]).toEqual([
      ["alex_iphone"],
      [["inrange-person_alex", "alex"]],
    ]);

    await page.getByRole("link", { name: /Add a phone that is known/ }).click();
    await sees(page.getByRole("button", { name: "Track Pixel 9" }));
    await page.getByText("has no Bluetooth adapter of its own").waitFor();
    expect(await page.getByRole("button", { name: "Start pairing" }).count()).toBe(0);
    await expectSound(page);
  },
);

test.each(WIDTHS)(
  "on %s, a guest is picked from Home Assistant's people, and the page says what away_when risks",
  async (_width, options) => {
    const { world, core, page, sees } = await open({}, "", options);
    await sees(page.getByRole("button", { name: "Add a person" }));
    await page.getByLabel("Guest mode").click();
    await until(() => world.gateway.home.settings.guestMode);
    await page.getByRole("button", { name: "Add a person" }).click();
    await page.getByLabel("Who is this in Home Assistant?").selectOption("Sam");
    await page.getByLabel("Role").selectOption("Guest");
    await page.getByRole("dialog").getByLabel("Keys").check();
    await expectSound(page);
    await submitDialog(page);
    await sees(page.getByText("event.sam_presence"));
    expect(core.links).toEqual([["inrange-person_sam", "sam"]]);
    // The stand-in never reports the link, so the page goes on offering one, and suggests their namesake.
    expect(await page.getByLabel("Who is this in Home Assistant?").inputValue()).toBe("sam");

    await page.getByLabel("Away when").selectOption("carried");
    await page.getByText("This can arm an alarm on Sam").waitFor();
    await expectSound(page);
    await page.getByRole("button", { name: "Save" }).click();
    await sees(page.getByText("Saved."));
    expect(world.gateway.home.people.get("sam").settings).toMatchObject({ role: "guest", away_when: "carried" });
  },
);

test("the areas are offered for a walk and for a scanner, and a room shows its floor", async () => {
  const { page, sees } = await open({}, "rooms");
  await sees(page.getByText("Ground floor"));
  await page.getByRole("link", { name: "Walk a room" }).click();
  await page.getByRole("button", { name: "Garden" }).click();
  expect(await page.getByLabel("The room that you are in").inputValue()).toBe("Garden");
  await page.getByRole("link", { name: "Scanners" }).click();
  await page.getByRole("button", { name: /Adjust/ }).click();
  const offered = await page
    .getByLabel("Room", { exact: true })
    .evaluate(({ list }) => [...list.options].map(({ value }) => value));
  expect(offered).toEqual(["Hall", "Garden"]);
  await expectSound(page);
});
