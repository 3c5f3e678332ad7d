// The few things that stored files need of the machine, so that a simulator can stand in for it.

import { createReadStream, existsSync, readdirSync, readFileSync, renameSync, rmSync, statSync } from "node:fs";
import { mkdir, open, rename, rm } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { type MemoryCopy, sharedMemoryCopy } from "./memory-copy.ts";

/** Each method throws or rejects with the system's own error, whose `code` tells the cause. */
export interface Disk {
  read(path: string): string;
  /** Reads without blocking, some tens of kilobytes at a time. */
  readInPieces(path: string): AsyncIterable<string>;
  /** The file is either whole or as it was before, whenever the power is cut. */
  replace(path: string, text: string): Promise<void>;
  /** Adds to the end of a file, which it makes if need be. A power cut can leave a part of the text. */
  append(path: string, text: string): Promise<void>;
  /** The size of each file in a folder, by its name. A folder that does not exist has none. */
  list(folder: string): Map<string, number>;
  remove(path: string): void;
  /** Gives a file another name, which it returns, so that the next write does not destroy it. */
  setAside(path: string): string;
  memoryCopyOf(path: string): MemoryCopy;
  /** Changes when the machine boots. */
  bootId(): string | undefined;
  /** A Raspberry Pi has no clock chip, and boots with the time at which it was shut down. */
  hasClockChip(): boolean;
}

/** A larger file is read as empty, and so counts as corrupt. Ten thousand devices take a third of this. */
const LARGEST_FILE = 32 * 1024 * 1024;
const KEPT_ASIDE = 5;
const BOOT_ID = "/proc/sys/kernel/random/boot_id";

async function replace(path: string, text: string): Promise<void> {
  const folder = dirname(path);
  // The name is always the same, so that interrupted writes do not leave more and more files behind.
  const temporary = `${path}.tmp`;
  try {
    await mkdir(folder, { recursive: true });
    const file = await open(temporary, "w", 0o600);
    await file
      .writeFile(text)
      .then(() => file.sync())
      .finally(() => file.close());
    await rename(temporary, path);
  } catch (error) {
    await rm(temporary, { force: true }).catch(() => {});
    throw error;
  }
  // The rename itself is only durable once its folder is synced, which Windows neither needs nor allows.
  await open(folder, "r")
    .then((handle) => handle.sync().finally(() => handle.close()))
    .catch(() => {});
}

async function append(path: string, text: string): Promise<void> {
  await mkdir(dirname(path), { recursive: true });
  const file = await open(path, "a", 0o600);
  await file
    .writeFile(text)
    .then(() => file.datasync())
    .finally(() => file.close());
}

function list(folder: string): Map<string, number> {
  const names = existsSync(folder) ? readdirSync(folder) : [];
  return new Map(names.map((name) => [name, statSync(join(folder, name), { throwIfNoEntry: false })?.size ?? 0]));
}

function setAside(path: string): string {
  const prefix = `${basename(path)}.corrupt-`;
  const folder = dirname(path);
  const numbers = readdirSync(folder)
    .filter((name) => name.startsWith(prefix))
    .map((name) => Number(name.slice(prefix.length)))
    .filter(Number.isInteger)
    .sort((a, b) => b - a);
  const aside = join(folder, `${prefix}${(numbers[0] ?? 0) + 1}`);
  renameSync(path, aside);
  for (const old of numbers.slice(KEPT_ASIDE - 1)) rmSync(join(folder, `${prefix}${old}`), { force: true });
  return aside;
}

export const SYSTEM_DISK: Disk = {
  read: (path) => (statSync(path).size <= LARGEST_FILE ? readFileSync(path, "utf8") : ""),
  readInPieces: (path) => createReadStream(path, { encoding: "utf8", end: LARGEST_FILE }),
  replace,
  append,
  list,
  remove: (path) => rmSync(path, { force: true }),
  setAside,
  memoryCopyOf: sharedMemoryCopy,
  bootId: () => (existsSync(BOOT_ID) ? readFileSync(BOOT_ID, "utf8").trim() : undefined),
  hasClockChip: () => existsSync("/sys/class/rtc/rtc0"),
};

/** The folder under which a node keeps its files. */
export interface DataFolder {
  readonly path: string;
  readonly disk: Disk;
}
