// Wires a hub to what Home Assistant tells and asks of it: its areas, its sensors, the addresses of its phones, and guest mode.

import { matchAreas } from "../../engine/rooms/areas.ts";
import { setAreas, withAreaNames } from "../../engine/settings/area-edits.ts";
import { lookUpAddresses } from "../../homeassistant/integration/address-lookup.ts";
import { followSensors } from "../../homeassistant/integration/sensor-feed.ts";
import { roomUniqueId, satelliteUniqueId } from "../../homeassistant/topics.ts";
import { type Cancel, type Clock, Timer } from "../../support/clock.ts";
import { messageOf } from "../../support/errors.ts";
import type { Log } from "../../support/log.ts";
import { readSwitch, slug } from "../../support/text.ts";
import type { Home } from "../home.ts";
import { satelliteName } from "../scanning/retire.ts";
import type { SettingsStore } from "../storage/settings-store.ts";
import type { MqttOutputs } from "./outputs.ts";

/** Many scanners can change at once. */
const TOGETHER_MS = 500;

/** The area that each room's device and each satellite's belongs in. */
function deviceAreas(home: Home, { topics }: MqttOutputs): Record<string, string> {
  const satellites = [...home.scanners.values()].flatMap(({ source, name, room }) => {
    const own = satelliteName(source, name);
    return own === undefined ? [] : [[satelliteUniqueId(slug(own)), room] as const];
  });
  const rooms = home.roomReports().map(({ id, name }) => [roomUniqueId(topics, id), name] as const);
  return Object.fromEntries(
    [...rooms, ...satellites].flatMap(([identifier, room]) => {
      const area = home.areaOf(room);
      return area ? [[identifier, area.id]] : [];
    }),
  );
}

export function followHomeAssistant(
  home: Home,
  settings: SettingsStore,
  mqtt: MqttOutputs,
  clock: Clock,
  log: Log,
): Cancel {
  const { integration, connection, topics } = mqtt;
  const match = () => {
    const { areas } = settings.current;
    const matched = matchAreas(integration.registry?.areas ?? areas, areas, home.roomReports());
    return JSON.stringify(matched) === JSON.stringify(areas) ? areas : matched;
  };
  const warn = (error: unknown) => log.warn(`Home Assistant's areas were not taken over. ${messageOf(error)}`);
  integration.on("registry", () => {
    const [areas, { walks }] = [match(), settings.current];
    if (!settings.isIdle || areas !== settings.current.areas)
      settings.edit((draft) => setAreas(draft, match())).catch(warn);
    if (withAreaNames(walks, areas) !== walks)
      settings.editWalks((stored) => withAreaNames(stored, settings.current.areas)).catch(warn);
  });

  const placing = new Timer(clock, () => integration.tell({ areas: deviceAreas(home, mqtt) }));
  home.on(["settings", "scanner", "retired", "learned"], ({ kind }) => {
    if (!placing.pending && (kind === "settings" || home.settings.areas.length > 0)) placing.set(TOGETHER_MS);
  });

  connection.subscribe(
    topics.household("guest_mode/set"),
    ({ payload, retained }) => {
      const isOn = readSwitch(payload);
      if (retained) return;
      if (isOn === undefined) return log.warn(`A command for guest mode was ignored. Send ON or OFF.`);
      settings.setGuestMode(isOn).catch((error) => log.error(`Guest mode was not switched. ${messageOf(error)}`));
    },
    "as published",
  );

  const stopLookups = lookUpAddresses(home, (answer) => home.take(answer), integration, clock);
  const stopSensors = followSensors(home, (evidence) => home.take(evidence), integration, clock);
  return () => {
    stopSensors();
    placing.cancel();
    stopLookups();
  };
}
