import { expect, test } from "vitest";
import { parseTimespan } from "../../../../src/cli/import/input/timespan.ts";

test.each([
  ["90", 90],
  ["1:30", 90],
  [":22", 22],
  ["4:13:02.5", 15_182.5],
  ["2:04:13:02", 187_982],
  ["2 days, 4:13:02", 187_982],
  ["1 hour, 30 minutes", 5400],
  ["1h and 30 min", 5400],
  ["5hr34m56s", 20_096],
  ["1.2 WEEKS", 725_760],
  ["- 5s", -5],
  ["soon", Number.NaN],
  ["3 fortnights", Number.NaN],
  ["", Number.NaN],
])("%j is %d seconds to pytimeparse", (text, seconds) => expect(parseTimespan(text)).toBe(seconds));
