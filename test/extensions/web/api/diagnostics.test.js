import { expect, test } from "vitest";
import { KEY, KEY_ADDRESSES } from "../../../helpers/adverts.js";
import { ask } from "../../../helpers/api.js";
import { World } from "../../../helpers/world.js";

test("diagnostics tell how things stand, with no key, password or token", async () => {
  const addedKey = "0123456789abcdef0123456789abcdef";
  const world = await World.start({
    mqtt: { username: "me", password: "secret-broker" },
    http: { port: 0, password: "secret-page" },
    devices: [{ name: "Phone", irk: KEY }],
    rules: [{ when: "leaves", do: [{ webhook: "http://127.0.0.1:1/secret-hook" }, { run: "true secret-argument" }] }],
  });
  const headers = { authorization: "Bearer secret-page" };
  await ask(world, "POST", "/api/devices", { name: "Watch", irk: addedKey }, headers);
  await world.hear(KEY_ADDRESSES[0]);
  const { text, json, headers: answered } = await ask(world, "GET", "/api/diagnostics", undefined, headers);
  expect(answered["content-disposition"]).toContain("attachment");
  expect(json).toMatchObject({
    household: "home",
    settings: { devices: [{ identities: ["irk"] }, { id: "watch" }], counts: { rule: 1 } },
  });
  expect(json.activity.length).toBeGreaterThan(1);
  expect(text).not.toMatch(new RegExp(`secret-|${KEY}|${addedKey}|"Buffer"`, "i"));
});
