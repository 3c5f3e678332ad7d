import { expect, test } from "vitest";
import { ask } from "../../../helpers/api.js";
import { answerChecker } from "../../../helpers/openapi.js";
import { ALEX, PHONE } from "../../../helpers/people.js";
import { World } from "../../../helpers/world.js";

test("every GET that the description lists answers as it says", async () => {
  const world = await World.start(ALEX);
  await world.hear(PHONE);
  await world.pass(70);
  const { json: document } = await ask(world, "GET", "/api/openapi.json");
  const key = (await ask(world, "GET", "/api/activity")).json.entries.find(({ departure }) => departure).key;
  const ids = { devices: "phone", people: "alex", activity: key };
  const paths = Object.keys(document.paths).filter((path) => document.paths[path].get && path !== "/api/events");
  expect(paths.length).toBeGreaterThan(15);
  for (const path of paths)
    expect((await ask(world, "GET", path.replace("{id}", ids[path.split("/")[2]]))).status, path).toBe(200);
  const operations = Object.values(document.paths).flatMap(Object.values);
  expect(new Set(operations.map(({ operationId }) => operationId)).size).toBe(operations.length);
});

test("an answer with a field that is not described, or without one that is, does not pass", async () => {
  const world = await World.start(ALEX);
  const check = answerChecker((await ask(world, "GET", "/api/openapi.json")).json);
  const { id, ...person } = (await ask(world, "GET", "/api/people/alex")).json;
  expect(check("GET", "/api/people/alex", 200, { ...person, extra: 1 })).toHaveLength(2);
});

test("a body that its schema refuses is refused by the route", async () => {
  const world = await World.start(ALEX);
  const { paths } = (await ask(world, "GET", "/api/openapi.json")).json;
  const { schema } = paths["/api/people"].post.requestBody.content["application/json"];
  expect(schema).toMatchObject({
    required: ["name"],
    additionalProperties: false,
    properties: { devices: { type: "array" } },
  });
  for (const body of [{}, { name: "Bo", age: 3 }, { name: "Bo", devices: "phone" }])
    expect((await ask(world, "POST", "/api/people", body)).status).toBe(400);
});
