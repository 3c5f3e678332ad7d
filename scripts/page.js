// Bundles the web page into dist/extensions/web/page, gzipped as it is served.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename } from "node:path";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { IDENTITY_KINDS } from "../dist/advert/identity.js";

const [FROM, TO] = ["src/extensions/web/page", "dist/extensions/web/page"];
const labels = Object.fromEntries(Object.entries(IDENTITY_KINDS).map(([kind, { label }]) => [kind, label]));
const { outputFiles } = await build({
  entryPoints: [`${FROM}/app.tsx`, `${FROM}/app.css`],
  outdir: TO,
  bundle: true,
  minify: true,
  define: { IDENTITY_LABELS: JSON.stringify(labels) },
  format: "esm",
  target: ["chrome100", "safari15.4", "firefox100"],
  // Preact's and uPlot's licences ask for their notices to go with them.
  banner: { js: "/* Includes Preact (MIT, © Jason Miller) and uPlot (MIT, © Leon Sorokin). */" },
  write: false,
});
const copied = ["index.html", "icon.svg"].map((path) => ({ path, contents: readFileSync(`${FROM}/${path}`) }));
mkdirSync(TO, { recursive: true });
for (const { path, contents } of [...outputFiles, ...copied])
  writeFileSync(`${TO}/${basename(path)}.gz`, gzipSync(contents, { level: 9 }));
