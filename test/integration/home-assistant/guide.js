// The automations of the guide, exactly as they are printed, and stand-ins for the lights and the phone that they act on.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "yaml";
import { ROOT } from "../../helpers/program.js";

const GUIDE = readFileSync(join(ROOT, "docs/guides/automations.md"), "utf8");

export const AUTOMATIONS = [...GUIDE.matchAll(/^```yaml\n(.*?)^```/gms)].map(([, text]) => parse(text));
export const OLDER_FORM = AUTOMATIONS.at(-1);

/** Gives Core a `notify.notify`. With `NOTIFICATIONS` among its automations, each message also goes to `test/notified`. */
export const NOTIFIER = {
  notify: [{ platform: "group", name: "notify", services: [{ service: "persistent_notification" }] }],
};
export const NOTIFICATIONS = {
  alias: "notifications",
  mode: "queued",
  trigger: [{ platform: "event", event_type: "call_service", event_data: { domain: "notify", service: "notify" } }],
  action: [
    {
      service: "mqtt.publish",
      data: { topic: "test/notified", payload: "{{ trigger.event.data.service_data.message }}" },
    },
  ],
};

export const payloadsOn = ({ messages }, wanted) =>
  messages.flatMap(({ topic, payload }) => (topic === wanted ? payload : []));

/** An automation that reports each event of these entities on the topic `test/fired`, by the trigger that the editor offers. */
export const reporter = (entities) => ({
  alias: "reporter",
  mode: "queued",
  triggers: Object.entries(entities).map(([entity_id, event_type]) => ({
    trigger: "event.received",
    target: { entity_id },
    options: { event_type },
  })),
  actions: [
    {
      action: "mqtt.publish",
      data: {
        topic: "test/fired",
        qos: 1,
        payload: "{{ trigger.entity_id }} {{ trigger.to_state.attributes.event_type }}",
      },
    },
  ],
});

export const lights = (names) => ({
  mqtt: { light: names.map((name) => ({ name, unique_id: `light ${name}`, command_topic: `test/light/${name}` })) },
});
