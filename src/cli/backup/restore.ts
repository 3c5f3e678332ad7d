// `inrange restore`: makes `data_dir` what it was in a backup. Nothing is touched until all of that has been unpacked.

import { existsSync } from "node:fs";
import { copyFile, mkdir, open, rename, rm } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { waitingCopy } from "../../gateway/journal/waiting-lines.ts";
import { isCatalogued } from "../../gateway/storage/catalogue.ts";
import { SYSTEM_DISK } from "../../io/storage/disk.ts";
import { codeOf, fileFault, InputError } from "../../support/errors.ts";
import { count, printable } from "../../support/text.ts";
import { checkDataOwner } from "../shared/data-owner.ts";
import { runningHub } from "../shared/running-hub.ts";
import { type CommonOptions, configLoader, print } from "../shared/setup.ts";
import { readArchive } from "./archive.ts";
import { confirmOverwrite } from "./confirm.ts";
import { dataFiles, REPLACED, UNPACKING } from "./data-files.ts";
import { describeRestored, markRestored } from "./restored.ts";

async function unpack(file: string, target: string) {
  const names = new Set<string>();
  await rm(target, { recursive: true, force: true });
  const madeAt = await readArchive(file, async ({ name, content }) => {
    await mkdir(dirname(join(target, name)), { recursive: true, mode: 0o700 });
    const written = await open(join(target, name), "w", 0o600);
    await written
      .writeFile(content)
      .then(() => written.sync())
      .finally(() => written.close());
    names.add(name);
  });
  return { names, madeAt };
}

async function move(names: Iterable<string>, from: string, to: string): Promise<void> {
  for (const name of names) {
    await mkdir(dirname(join(to, name)), { recursive: true, mode: 0o700 });
    await rename(join(from, name), join(to, name)).catch(async (error) => {
      // The journal can be a link to another disk.
      if (codeOf(error) !== "EXDEV") throw error;
      await copyFile(join(from, name), join(to, name));
      await rm(join(from, name));
    });
  }
}

async function replace(
  file: string,
  folder: string,
  configFiles: readonly string[],
  options: { yes?: boolean },
): Promise<void> {
  const unpacked = join(folder, UNPACKING);
  // Each restore has a folder of its own, so that a second try cannot destroy what the first has moved.
  const aside = join(folder, REPLACED, new Date().toISOString().replace(/[:.]/g, "-"));
  try {
    await mkdir(folder, { recursive: true });
    const { names, madeAt } = await unpack(file, unpacked);
    for (const name of names) if (configFiles.includes(join(folder, name))) names.delete(name);
    // A file that the backup lacks would otherwise be mixed with it, as would people who were added since.
    const old = dataFiles(folder).filter(
      (name) => (names.has(name) || isCatalogued(name)) && join(folder, name) !== resolve(file),
    );
    print(describeRestored(unpacked, madeAt));
    if (old.length > 0) {
      const existing = `${folder} already has ${count(old.length, "file")}, which would be moved to ${REPLACED}`;
      await confirmOverwrite(`${existing}. Replace them with the backup?`, options);
      await move(old, folder, aside);
    }
    // What a killed gateway left in shared memory would be taken for newer than the restored files.
    SYSTEM_DISK.memoryCopyOf(join(folder, "state.json")).remove();
    waitingCopy({ path: folder, disk: SYSTEM_DISK }).remove();
    await move(names, unpacked, folder);
    await markRestored(folder, madeAt);
    print(printable(`Restored ${count(names.size, "file")} to ${folder}. Start inrange again.`));
    if (old.length > 0) print(printable(`What was there before is in ${aside}. Delete that once all is well.`));
  } finally {
    await rm(unpacked, { recursive: true, force: true }).catch(() => {});
  }
}

export async function restore(file: string, options: CommonOptions & { yes?: boolean }): Promise<void> {
  const { config, file: configFile, files } = (await configLoader(options))();
  const folder = config.data_dir;
  if (await runningHub(config))
    throw new InputError(`inrange is running on ${folder}, and would write over what is restored. Stop it first.`);
  checkDataOwner(folder);
  const configFiles = [configFile, ...files, join(dirname(configFile), "secrets.yaml")]
    .map((path) => resolve(path))
    .filter((path) => existsSync(path));
  await replace(file, folder, configFiles, options).catch((error) => {
    if (codeOf(error) === undefined) throw error;
    throw new InputError(
      printable(`The restore is not complete. ${error.path ?? folder}: ${fileFault(error)}. Then restore again.`),
    );
  });
}
