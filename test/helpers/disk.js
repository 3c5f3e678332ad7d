import { copyFileSync, mkdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { SYSTEM_DISK } from "../../src/io/storage/disk.ts";

const refusal = (code) => Object.assign(new Error(code), { code });

/** The real disk, with faults that a test can switch on. Permissions would not do, as they do not bind root. */
export function faultyDisk() {
  const disk = {
    ...SYSTEM_DISK,
    readOnly: false,
    /** The names of the files that may not be read. */
    unreadable: [],
    read(path) {
      if (disk.unreadable.includes(basename(path))) throw refusal("EACCES");
      return SYSTEM_DISK.read(path);
    },
    readInPieces(path) {
      if (disk.unreadable.includes(basename(path))) throw refusal("EACCES");
      return SYSTEM_DISK.readInPieces(path);
    },
    replace: (path, text) => (disk.readOnly ? Promise.reject(refusal("EROFS")) : SYSTEM_DISK.replace(path, text)),
    append: (path, text) => (disk.readOnly ? Promise.reject(refusal("EROFS")) : SYSTEM_DISK.append(path, text)),
  };
  return disk;
}

export const dataFile = (world, name = "") => join(world.folder, "data", name);

export const storedJson = (world, name) => JSON.parse(readFileSync(dataFile(world, name), "utf8"));

const fixturePath = (name) => new URL(`../fixtures/${name}`, import.meta.url);

export const fixtureJson = (name) => JSON.parse(readFileSync(fixturePath(name), "utf8"));

/** Puts a fixture into the world's data folder, under `name`. */
export function installFixture(world, fixture, name) {
  mkdirSync(dataFile(world), { recursive: true });
  copyFileSync(fixturePath(fixture), dataFile(world, name));
}

/** What today's state.json has of a device that was saved in version 1 or 2: its worst silence, for both timeouts. */
export function migrated({ habit: { longest, outlier, ...habit }, ...device }) {
  const worst = [{ silence: Math.max(...longest, outlier?.silence ?? 0) }];
  return { ...device, habit: { ...habit, own: worst, all: worst } };
}
