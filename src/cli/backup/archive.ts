// A backup's format: a gzipped tar file, with a manifest first and then the files of `data_dir` under `data/`.

import { createReadStream } from "node:fs";
import { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { createGunzip, createGzip } from "node:zlib";
import { extract, pack } from "tar-stream";
import { codeOf, fileFault, InputError } from "../../support/errors.ts";
import { parseObject } from "../../support/json.ts";
import { VERSION as RELEASE } from "../../support/version.ts";

const VERSION = 1;
const MANIFEST = "inrange-backup.json";
const PREFIX = "data/";
/** Far above anything that inrange stores. */
const LARGEST_FILE = 512 * 1024 * 1024;

export interface BackedUpFile {
  /** Relative to `data_dir`, with forward slashes. */
  readonly name: string;
  readonly content: Buffer;
}

export async function writeArchive(files: Iterable<BackedUpFile>, target: NodeJS.WritableStream): Promise<void> {
  const archive = pack();
  const add = (name: string, content: Buffer) =>
    new Promise<void>((resolve, reject) =>
      archive.entry({ name, mode: 0o600 }, content, (error) => (error ? reject(error) : resolve())),
    );
  const fill = async () => {
    await add(MANIFEST, Buffer.from(JSON.stringify({ version: VERSION, inrange: RELEASE, made_at: Date.now() })));
    for (const { name, content } of files) await add(PREFIX + name, content);
    archive.finalize();
  };
  await Promise.all([fill(), pipeline(Readable.from(archive), createGzip(), target)]);
}

/** Returns when the backup was made, in Unix milliseconds. */
function readManifest(path: string, name: string, content: Buffer): number {
  const { version, made_at } = (name === MANIFEST && parseObject(content.toString())) || {};
  if (typeof version !== "number")
    throw new InputError(`${path} was not made by \`inrange backup\`. Name a file that was.`);
  if (version > VERSION) throw new InputError(`${path} was made by a newer inrange. Upgrade, and restore it then.`);
  return typeof made_at === "number" && made_at > 0 && made_at < 1e14 ? Math.round(made_at) : Date.now();
}

/**
 * Gives each file to `take`, and returns when the backup was made. It rejects with an InputError if the backup is not
 * whole, which may only show at its end.
 */
export async function readArchive(path: string, take: (file: BackedUpFile) => Promise<void>): Promise<number> {
  const archive = extract();
  let madeAt: number | undefined;
  let taking: Promise<void> | undefined;
  let hasFailed = false;
  const unpack = async () => {
    for await (const entry of archive) {
      const { name, type, size = 0 } = entry.header;
      if (size > LARGEST_FILE)
        throw new InputError(`${path} holds a file that is too large to be inrange's. Name another backup.`);
      const content = await buffer(Readable.from(entry));
      if (madeAt === undefined) madeAt = readManifest(path, name, content);
      else if (type !== "directory" && !hasFailed) taking = take({ name: nameWithin(path, name, type), content });
      await taking;
    }
  };
  const feed = async (chunks: AsyncIterable<Buffer>) => {
    for await (const chunk of chunks)
      if (!archive.write(chunk)) await new Promise((go) => archive.once("drain", () => go(0)));
    archive.end(undefined);
  };
  // A plain tar file starts with its first entry's name. It is not restored, since only gzip's checksum shows damage.
  let isUnzipped = false;
  const file = createReadStream(path).once("data", (start) => {
    isUnzipped = start.indexOf(MANIFEST) === 0;
  });
  try {
    await Promise.all([unpack(), pipeline(file, createGunzip(), feed)]);
  } catch (error) {
    // The caller tidies up next, so no file may still be on its way.
    hasFailed = true;
    await taking?.catch(() => {});
    if (error instanceof InputError) throw error;
    if (/^E[A-Z]+$/.test(String(codeOf(error))))
      throw new InputError(`${(error as { path?: string }).path ?? path}: ${fileFault(error)}.`);
    if (isUnzipped)
      throw new InputError(
        `${path} has been unzipped, as some browsers do with a download. Run gzip on it, and restore the result.`,
      );
    const cause = madeAt
      ? "is damaged or cut short. Copy it again"
      : "was not made by `inrange backup`, or is damaged. Name another";
    throw new InputError(`${path} ${cause}.`);
  }
  return madeAt ?? readManifest(path, "", Buffer.alloc(0));
}

/** Nothing may be written outside `data_dir`, whoever made the file. */
function nameWithin(path: string, name: string, type: string | null | undefined): string {
  const parts = name.slice(PREFIX.length).split("/");
  const isInside = name.startsWith(PREFIX) && parts.every((part) => !/^\.{0,2}$|[\\\0]/.test(part));
  if (type === "file" && isInside) return parts.join("/");
  throw new InputError(
    `${path} holds something other than files of data_dir, so it has been altered. Name another backup.`,
  );
}
