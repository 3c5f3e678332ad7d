// The phones that Home Assistant or ESPresense already know, and what each would be tracked by.

import { randomBytes } from "node:crypto";
import { type Identities, parseBeaconId, sharesIdentity } from "../../advert/identity.ts";
import { parseIrk } from "../../advert/irk.ts";
import type { Controls } from "../../gateway/controls.ts";
import type { ExtensionContext } from "../../gateway/extension.ts";
import { InputError } from "../../support/errors.ts";
import { parseObject } from "../../support/json.ts";
import { printable } from "../../support/text.ts";
import type { KnownDevice } from "./api/answers.ts";

const MOST_ENROLLED = 200;
const LONGEST_NAME = 60;

export interface KnownPhone extends Pick<KnownDevice, "id" | "name" | "source"> {
  /** The id of its owner among Home Assistant's people. */
  readonly owner?: string | undefined;
  /** Its identity as it would be typed, which may be a key, and the same once it has been read. */
  readonly fields: Readonly<Record<string, string>>;
  readonly identities: Identities;
}

export class KnownPhones {
  /** By key. Each has a random id, since anything that is made from the key would tell about it. */
  private readonly enrolled = new Map<string, KnownPhone>();

  constructor(private readonly context: ExtensionContext & Controls) {
    const { config, mqtt } = context;
    mqtt.connection.subscribe(
      `${config.scanners.espresense_topic}/settings/+/config`,
      ({ topic, payload }) => {
        const key = /\/irk:([0-9a-f]{32})\/config$/i.exec(topic)?.[1]?.toLowerCase();
        if (key) this.enrol(key, parseObject(payload));
      },
      "optional",
    );
  }

  list(): KnownDevice[] {
    const { home, integration } = this.context;
    return this.all().map(({ id, name, source, owner, identities }) => {
      const person = integration.registry?.people.find((one) => one.id === owner);
      const tracked = [...home.devices.values()].find(({ settings }) => sharesIdentity(settings, identities));
      return {
        id,
        name,
        source,
        owner: person?.name,
        tracked: tracked && { id: tracked.id, name: tracked.settings.name },
      };
    });
  }

  get(id: unknown): KnownPhone {
    const phone = this.all().find((one) => one.id === id);
    if (!phone)
      throw new InputError("No known phone has that id. It may have been removed, so look at the list again.");
    return phone;
  }

  private all(): KnownPhone[] {
    const told = (this.context.integration.registry?.phones ?? []).flatMap(
      ({ id, name, person, ibeacon }): KnownPhone[] => {
        const phone = { id, name: name.slice(0, LONGEST_NAME), owner: person };
        if (ibeacon === undefined)
          return [
            {
              ...phone,
              source: "private_ble_device",
              fields: { home_assistant: id },
              identities: { home_assistant: [id] },
            },
          ];
        try {
          return [
            { ...phone, source: "mobile_app", fields: { ibeacon }, identities: { ibeacon: [parseBeaconId(ibeacon)] } },
          ];
        } catch {
          // The app lets its owner type anything as the beacon's id, and then sends no beacon.
          return [];
        }
      },
    );
    return [...told, ...this.enrolled.values()];
  }

  private enrol(key: string, settings: Record<string, unknown> | undefined): void {
    const id = this.enrolled.get(key)?.id ?? randomBytes(8).toString("hex");
    this.enrolled.delete(key);
    if (!settings || this.enrolled.size >= MOST_ENROLLED) return;
    // A phone that was enrolled without a name is called by its key.
    const isName = (text: unknown) =>
      typeof text === "string" && text.trim() && !text.toLowerCase().includes(key.slice(0, 6));
    const name = printable(String([settings.name, settings.id].find(isName) ?? "Phone").trim()).slice(0, LONGEST_NAME);
    this.enrolled.set(key, {
      id,
      name,
      source: "espresense",
      fields: { irk: key },
      identities: { irk: [parseIrk(key)] },
    });
  }
}
