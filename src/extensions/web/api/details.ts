// Builds the API's answers about one device or one person.

import { shownIdentities } from "../../../advert/identity.ts";
import { entryOf } from "../../../engine/settings/resolve.ts";
import type { DeviceView, PersonView } from "../../../engine/views.ts";
import { SIGHTINGS_MS } from "../../../engine/watches/sightings.ts";
import { DAY_MS } from "../../../gateway/journal/format.ts";
import { linesOf } from "../../../gateway/journal/reader.ts";
import { InputError } from "../../../support/errors.ts";
import type { WebContext } from "../context.ts";
import { knownPeople } from "../known-people.ts";
import type { Change, DeviceDetail, PersonDetail } from "./answers.ts";
import { entityIdsOf } from "./entity-ids.ts";
import { signalPlot } from "./signal.ts";
import { deviceRow, personRow } from "./views.ts";

const MOST_CHANGES = 1000;

/** Its changes of the last day, oldest first, with the one that was in force when that day began. */
async function lastDay(
  { journal, clock }: WebContext,
  { id, state, room, reason }: Omit<Change, "at"> & { id: string },
) {
  const now = Math.round(clock.wall());
  const own = linesOf(id);
  const changes: Change[] = [];
  const read = async () => {
    for await (const entry of journal.reader.backFrom(now, (line) => own(line) || line.includes('"kind":"stop"'))) {
      const { at, kind } = entry;
      if (kind === "removed") break;
      if (kind === "stop") changes.push({ at, state: "unavailable", reason: "inrange was not running" });
      if (kind === "device" || kind === "person")
        changes.push({ at, state: entry.state, room: entry.room, reason: entry.reason });
      if ((changes.at(-1)?.at ?? now) < now - DAY_MS || changes.length >= MOST_CHANGES) break;
    }
  };
  await journal.reader.questions.add(read)?.catch((error) => {
    // The Activity view says why the journal cannot be read, and the rest of this answer is still of use.
    if (!(error instanceof InputError)) throw error;
  });
  while (changes.at(-1)?.reason === "inrange was not running" && (changes.at(-1)?.at ?? 0) > now - DAY_MS)
    changes.pop();
  return changes.length > 0 ? changes.reverse() : [{ at: now, state, room, reason }];
}

export async function deviceDetail(context: WebContext, device: DeviceView): Promise<DeviceDetail> {
  const { home, settings, sightings, readings, clock } = context;
  const { id, presence } = device;
  const [now, wall] = [clock.now(), clock.wall()];
  const { address, timeoutMs, info } = home.report(id);
  const row = deviceRow(context, device);
  const entry = entryOf(settings.current, id);
  const { values = {}, quantities } = readings.of(device)?.decoder ?? {};
  return {
    ...row,
    now: Math.round(wall),
    address,
    manufacturer: info.manufacturer,
    identities: shownIdentities(device.settings),
    timeout: {
      seconds: timeoutMs / 1000,
      explanation: home.explainTimeout(device),
      corrected: presence.silences.correction !== undefined,
    },
    settings: entry && { stale_timeout: entry.stale_timeout?.toString(), min_rssi: entry.min_rssi?.toString() },
    readings: Object.entries(values).flatMap(([name, value]) =>
      quantities?.get(name)?.internal ? [] : { name, value, unit: quantities?.get(name)?.unit },
    ),
    changes: await lastDay(context, row),
    signal: signalPlot(sightings.shown(id), now - SIGHTINGS_MS, now, wall - now),
    ...(await entityIdsOf(context, "device", id)),
  };
}

export async function personDetail(context: WebContext, person: PersonView): Promise<PersonDetail> {
  const row = personRow(context, person);
  return {
    ...row,
    now: Math.round(context.clock.wall()),
    ...(await entityIdsOf(context, "person", row.id)),
    linked_to: knownPeople(context).find(({ linked }) => linked === row.id)?.name,
    changes: await lastDay(context, row),
  };
}
