import { defineConfig } from "vitest/config";
import { BaseSequencer } from "vitest/node";
import { filesOf, GROUPS, groupOf } from "./test/groups.js";

const chosenGroups = process.env.TEST_GROUPS?.split(",");

/** A folder of test/integration/. Each needs real peers, and has its own npm script. */
const suite = (name, limitMs = 90_000) => ({
  test: { name, include: [`test/integration/${name}/*.test.js`], testTimeout: limitMs, hookTimeout: limitMs },
});

/** Starts the slow groups first, so that a run does not end with one core on a long file and the other idle. */
class SlowGroupsFirst extends BaseSequencer {
  async sort(files) {
    const ranks = new Map(files.map((file) => [file, GROUPS.indexOf(groupOf(file.moduleId))]));
    return (await super.sort(files)).sort((a, b) => ranks.get(a) - ranks.get(b));
  }
}

export default defineConfig({
  test: {
    maxWorkers: 2,
    sequence: { sequencer: SlowGroupsFirst },
    coverage: {
      provider: "v8",
      include: ["src/**/*.ts"],
      // The page runs in a browser, where `npm run test:web` drives it.
      exclude: ["src/extensions/web/page/**"],
      reporter: ["text"],
      // These folders hold the pure logic, so a unit test can reach any branch of theirs.
      thresholds: Object.fromEntries(
        ["advert", "config", "engine", "presence"].map((folder) => [`src/${folder}/**`, { branches: 95 }]),
      ),
    },
    projects: [
      {
        test: {
          ...suite("unit").test,
          include: chosenGroups ? filesOf(chosenGroups) : ["test/**/*.test.js"],
          exclude: ["test/integration/**"],
          // A worker loads each module once, and not again for every file.
          isolate: false,
          setupFiles: ["test/setup.js"],
        },
      },
      ...["e2e", "data", "web", "network"].map((name) => suite(name)),
      ...["bluez", "gpio", "home-assistant", "install"].map((name) => suite(name, 960_000)),
    ],
  },
});
