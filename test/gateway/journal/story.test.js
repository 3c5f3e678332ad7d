import { expect, test } from "vitest";
import { tell } from "../../../src/gateway/journal/story.ts";

const LEFT = { kind: "device", key: "a", at: 20_000, name: "Keys", state: "not_home", reason: "not heard for 20 s" };

test.each([
  [235_000, "The household waited for another 3 min 35 s, until it was sure of everyone."],
  [21_000, "Not heard for 20 s."],
])("a house that is called empty at %i ms says whether it waited for longer than the last tracker", (at, last) => {
  const empty = { kind: "household", at, state: "not_home", cause: LEFT.key, reason: "nobody was heard" };
  expect(tell(empty, { entry: () => LEFT }).details.at(-1)).toBe(last);
});
