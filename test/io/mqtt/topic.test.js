import { expect, test } from "vitest";
import { matches } from "../../../src/io/mqtt/topic.ts";

test.each([
  ["a/b", ["a/b"], ["a", "a/b/", "a/bc", "a/b/c", ""]],
  ["a/+", ["a/b", "a/"], ["a", "a/b/c", "ab/c"]],
  ["+/+/c", ["a/b/c", "//c"], ["a/c", "a/b/c/d", "a/b/"]],
  ["a/#", ["a", "a/", "a/b/c"], ["ab", "b/a"]],
  ["a/+/#", ["a/b", "a/", "a/b/c"], ["a"]],
  ["#", ["a", "a/b", "/"], []],
])("%s matches %j, and not %j", (filter, wanted, others) => {
  expect([...wanted, ...others].filter((topic) => matches(filter, topic))).toEqual(wanted);
});
