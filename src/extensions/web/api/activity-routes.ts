// The API's routes for the journal.

import { z } from "zod";
import { type ActivityQuery, activity, tellerOf, told } from "../../../gateway/journal/activity.ts";
import type { JournalReader } from "../../../gateway/journal/reader.ts";
import { unpackTrace } from "../../../gateway/journal/trace.ts";
import { HttpError } from "../../../io/http/json.ts";
import type { WebContext } from "../context.ts";
import { correctDeparture } from "../really-home.ts";
import * as answers from "./answers.ts";
import { type ApiRoute, Download, route } from "./route.ts";
import { recordingOf, signalPlot } from "./signal.ts";

const query = z.object({
  id: z.string().optional().describe("Only the story of this device, person or scanner, or of `household`."),
  until: z.coerce.number().min(0).max(1e14).optional().describe("Nothing later than this, in Unix milliseconds."),
  before: z.string().optional().describe("The key of the last entry of the page before."),
  minor: z.stringbool().optional().describe("true adds changes of room, and how things stood at each start."),
  limit: z.coerce.number().int().min(1).max(1000).default(100),
});

/** Waits for the questions that came before it. */
function inTurn<Answer>(reader: JournalReader, question: () => Promise<Answer>): Promise<Answer> {
  const answer = reader.questions.add(question);
  if (!answer) throw new HttpError(503, "Too many requests are waiting for the journal. Try again in a moment.");
  return answer;
}

export const toldActivity = (reader: JournalReader, wanted: ActivityQuery) =>
  inTurn(reader, () => readActivity(reader, wanted));

async function readActivity(reader: JournalReader, wanted: ActivityQuery): Promise<answers.Activity> {
  const { entries, more } = await activity(reader, wanted);
  const teller = await tellerOf(reader, entries);
  const corrections = reader.onFrom((entries.at(-1)?.at ?? 1e14) - 1, (line) => line.includes('"kind":"correction"'));
  const corrected = new Map<string, string>();
  for await (const entry of entries.some((entry) => "departure" in entry) ? corrections : []) {
    if (entry.kind !== "correction") continue;
    if (entry.silence_ms > 0) corrected.set(entry.of, entry.id);
    else for (const [key, id] of corrected) if (id === entry.id) corrected.delete(key);
  }
  return {
    entries: entries.map((entry) => ({ ...told(entry, teller), corrected: corrected.has(entry.key) || undefined })),
    more,
  };
}

export function activityRoutes(context: WebContext): ApiRoute[] {
  const { home, journal } = context;
  const { reader } = journal;
  /** A scanner is asked for by its name. */
  const idOf = (id: string) => (home.devices.has(id) || home.people.has(id) ? id : (home.scanners.get(id)?.id ?? id));
  const entry = async (key: string) => {
    const [found] = await inTurn(reader, () => reader.entries([key]));
    if (!found) throw new HttpError(404, "The journal has no entry with that key.");
    return found;
  };
  const sightings = async (key: string) => {
    const { at } = await entry(key);
    const trace = await inTurn(reader, () => reader.trace(key));
    if (!trace) throw new HttpError(404, "No sightings were kept with that entry.");
    return { at, kept: unpackTrace(trace) };
  };
  return [
    route(
      "GET /activity",
      { summary: "What has happened, and why.", input: query, output: answers.activity as z.ZodType<answers.Activity> },
      ({ input: { id, ...rest } }) => toldActivity(reader, { ...rest, id: id && idOf(id) }),
    ),
    route(
      "GET /activity/:id/signal",
      { summary: "The signal before the departure with this key.", output: answers.signalPlot },
      async ({ id }) => {
        const { at, kept } = await sightings(id);
        const from = kept.sightings[0]?.at ?? 0;
        // A departure can come hours after the last sighting, if a scanner was down in between.
        return signalPlot(kept.sightings, from, Math.min(at, from + 3_600_000), 0);
      },
    ),
    route(
      "GET /activity/:id/recording",
      { summary: "The sightings before that departure, for `inrange replay`.", output: "application/jsonl" },
      async ({ id }) => {
        const { at, kept } = await sightings(id);
        return new Download(`departure-${at}.jsonl`, "application/jsonl", recordingOf(kept, 0));
      },
    ),
    route(
      "POST /activity/:id/really-home",
      { summary: "Says that a departure was false, which lengthens the device's timeout.", output: answers.correction },
      async ({ id }) => {
        const departed = await entry(id);
        const { timeoutMs, message } = await inTurn(reader, () => correctDeparture(context, departed));
        return { timeout_seconds: timeoutMs / 1000, message };
      },
    ),
  ];
}
