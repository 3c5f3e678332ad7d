// npm run bench -- [FOLDER] [--only accuracy|rooms|motion|room-cost|probes|journal|cost|satellites|limits|scale] [--chart FILE]
import { existsSync, writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { accuracy } from "./accuracy.js";
import { chart } from "./chart.js";
import { cost } from "./cost.js";
import { journal } from "./journal.js";
import { limits } from "./limits.js";
import { motion } from "./motion.js";
import { probes } from "./probes.js";
import { roomCost } from "./room-cost.js";
import { rooms } from "./rooms.js";
import { satelliteLoad } from "./satellites.js";
import { scale } from "./scale.js";
import { Testbed } from "./subjects.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { only: { type: "string" }, chart: { type: "string" } },
});
const wanted = (part) => values.only === undefined || values.only === part;
const [given] = positionals;
const folder = given && [given, join(given, "traces")].find((path) => existsSync(join(path, "steady-tag.jsonl.gz")));
if (given && !folder) {
  console.error(`${given} has no steady-tag.jsonl.gz. Name the recordings' folder, or none.`);
  process.exit(2);
}

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`);
if (wanted("accuracy")) {
  const scores = await accuracy(folder);
  if (values.chart) writeFileSync(values.chart, chart(scores));
}
if (wanted("rooms")) rooms(folder);
if (wanted("motion")) motion(folder);
if (wanted("room-cost")) roomCost();
if (wanted("probes")) await probes(folder);
if (wanted("journal")) await journal();
for (const [part, measure] of Object.entries({ cost, satellites: satelliteLoad, limits, scale })) {
  if (!wanted(part)) continue;
  const testbed = await new Testbed().open();
  await measure(testbed).finally(() => testbed.close());
}
