// Bugs that the simulator must find by itself. Each replaces text in a built file as Node loads it.

export const PLANTED = {
  "1.0.0's rule: only the scanners that last heard a device are asked": [
    "presence/coverage.js",
    "scanners.filter(({ canProbe }) => device.advertises || canProbe)",
    "scanners.filter(({ id, record }) => device.witnesses.length === 0 || (device.witnesses.includes(id) ? record.listening || now < record.provenAt + device.holdMs : record.listening))",
  ],
  "scanner_hold releases the household too": [
    "presence/coverage.js",
    "byAll.done && missing.length === 0",
    "byAll.done",
  ],
  "a scanner that comes back counts as if it had never been away": [
    "presence/listening.js",
    "resume(at, pause) {",
    "resume(at, pause) { if (this.latest.end > this.latest.start) { this.listening = true; return this.prove(at); }",
  ],
  "stored scanners are forgotten at a restart": [
    "engine/model.js",
    "for (const stored of list.scanners)",
    "for (const stored of [])",
  ],
  "a radio that answers is believed, whatever its neighbours do": [
    "presence/neighbours.js",
    "trust(time) {",
    'trust(time) { return "trusted";',
  ],
  "devices that cannot be read count as none": ["engine/model.js", '"devices.json cannot be read"', "undefined"],
  "scanners are redundant one by one, and not together": [
    "presence/redundancy.js",
    "!scanners.some((name) => working.includes(name))",
    "scanners.length === 1",
  ],
  "a scanner that was deaf is never believed again": [
    "presence/neighbours.js",
    "this.suspect = false;\n        this.heardAt",
    "this.heardAt",
  ],
};

let planted;

export function initialize(name) {
  planted = PLANTED[name];
}

export async function load(url, context, next) {
  const loaded = await next(url, context);
  const [file, right, wrong] = planted;
  if (!url.endsWith(`/dist/${file}`)) return loaded;
  const source = String(loaded.source);
  if (!source.includes(right)) throw new Error(`${file} no longer has the text that this bug replaces: ${right}`);
  return { ...loaded, source: source.replace(right, wrong) };
}
