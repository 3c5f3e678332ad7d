import { defineConfig } from "vitest/config";

/** `unit` needs only Node. Each other project is a folder of test/ with its own npm script and needs. */
const suite = (name, test) => ({
  test: { name, include: [`test/${name}/*.test.js`], testTimeout: 90_000, hookTimeout: 90_000, ...test },
});

export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      suite("unit", { include: ["test/*.test.js"] }),
      suite("e2e"),
      suite("data"),
      suite("web"),
      suite("network"),
      ...["bluez", "gpio", "home-assistant", "install"].map((name) =>
        suite(name, { testTimeout: 660_000, hookTimeout: 660_000 }),
      ),
    ],
  },
});
