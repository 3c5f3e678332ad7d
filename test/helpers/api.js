import { once } from "node:events";
import { request } from "node:http";
import { text } from "node:stream/consumers";
import { expect, onTestFinished } from "vitest";
import { OTHER } from "./adverts.js";
import { answerChecker } from "./openapi.js";

let checkAnswer;

export async function open(world, method, path, body, headers) {
  const all = { ...(body && { "content-type": "application/json" }), ...headers };
  const sent = request(world.gateway.http.url + path, { method, headers: all, agent: false });
  const [response] = await once(sent.end(body && JSON.stringify(body)), "response");
  onTestFinished(() => response.destroy());
  return response;
}

/** Every answer of the API that a test gets is also held against the API's own description. */
export async function ask(world, method, path, ...rest) {
  const response = await open(world, method, path, ...rest);
  const body = await text(response);
  const { statusCode: status, headers } = response;
  const json = /^[[{]/.test(body) && !path.endsWith("/recording") && JSON.parse(body);
  if (status < 300 && path.startsWith("/api/") && method !== "HEAD") {
    checkAnswer ??= answerChecker(
      JSON.parse(await text(await open(world, "GET", "/api/openapi.json", undefined, rest[1]))),
    );
    expect(checkAnswer(method, path, status, json)).toEqual([]);
  }
  await world.settle();
  return { status, headers, text: body, json };
}

export const ids = (world) => [...world.gateway.home.devices.keys()];

export const BAG = { name: "Bag", mac: OTHER };
