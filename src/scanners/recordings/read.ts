import { createReadStream, statSync } from "node:fs";
import { pipeline, Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import { codeOf, fileFault, InputError } from "../../support/errors.ts";
import { btsnoopParser, isBtsnoop } from "./btsnoop.ts";
import { isAdvert, type RecordedLine } from "./format.ts";
import { jsonLinesParser } from "./jsonl.ts";
import { otherFormat } from "./other-formats.ts";

const ENOUGH_TO_RECOGNISE = 16;
const MOST_WARNINGS = 10;

type Bytes = AsyncIterable<Buffer>;

/** Returns the first bytes of a stream, and a stream that still yields all of it. */
async function peek(source: Bytes): Promise<[start: Buffer, all: Bytes]> {
  const iterator = source[Symbol.asyncIterator]();
  let start: Buffer = Buffer.alloc(0);
  while (start.length < ENOUGH_TO_RECOGNISE) {
    const next = await iterator.next();
    if (next.done) break;
    start = Buffer.concat([start, next.value]);
  }
  async function* all() {
    yield start;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  return [start, all()];
}

/**
 * Reads JSON Lines or btsnoop, plain or gzipped, in constant memory; `-` is standard input. Damaged parts
 * are skipped with a warning, and a file with nothing else is an error. `progress` is told the share of the file that
 * has been read, if its size is known, and the adverts so far.
 */
export async function* readRecording(
  path: string,
  warn: (problem: string) => void,
  progress?: (share: number | undefined, adverts: number) => void,
): AsyncGenerator<RecordedLine[]> {
  let warnings = 0;
  let adverts = 0;
  const warnSome = (problem: string) => {
    if (++warnings <= MOST_WARNINGS) warn(problem);
  };
  try {
    const size = path === "-" ? 0 : statSync(path).size;
    const file = path === "-" ? undefined : createReadStream(path);
    let [start, bytes] = await peek(file ?? process.stdin);
    if (start[0] === 0x1f && start[1] === 0x8b) {
      [start, bytes] = await peek(pipeline(Readable.from(bytes), createGunzip({ chunkSize: 65_536 }), () => {}));
    }
    const other = isBtsnoop(start) ? undefined : otherFormat(start);
    if (other) throw new InputError(`${path}: this is ${other}.`);
    const parse = (isBtsnoop(start) ? btsnoopParser : jsonLinesParser)(start, path, warnSome);
    for await (const chunk of bytes) {
      const batch = parse(chunk);
      adverts += batch.filter(isAdvert).length;
      progress?.(file && size > 0 ? file.bytesRead / size : undefined, adverts);
      yield batch;
    }
    const last = parse();
    adverts += last.filter(isAdvert).length;
    yield last;
  } catch (error) {
    if (codeOf(error) === undefined) throw error;
    if (!String(codeOf(error)).startsWith("Z_")) throw new InputError(`${path}: cannot be read: ${fileFault(error)}.`);
    warnSome(`${path}: the gzip data is damaged or cut short, so the rest is missing. Copy the file again.`);
  }
  if (warnings > MOST_WARNINGS) warn(`${path}: ${warnings - MOST_WARNINGS} more lines were skipped.`);
  if (adverts === 0) {
    throw new InputError(`${path}: holds no adverts. Record with \`inrange scan --json\` or \`btmon -w\`.`);
  }
}
