import { z } from "zod";
import type { ConfigExtension } from "../../config/extension.ts";
import { described, flag, oneOrMany, section, text, topic, topicRoot } from "../../config/values.ts";

const presence = described({
  topic: [topicRoot, "The start of presence's topics."],
  room: [topic, "The room in those topics."],
  addresses: [oneOrMany(text).default([]), "Addresses as they were spelt in those topics."],
});

const monitor = described({
  topic: [topicRoot, "The start of monitor's topics."],
  identity: [topic.optional(), "The publisher's identity in those topics. Default: the node's name."],
  retain: [flag.default(false), "Whether the broker keeps the messages. Default: false."],
  device_tracker: [flag.default(false), "Whether monitor's device_tracker topics are published. Default: false."],
  tracker_branch: [topic.default("device_tracker"), "The last level of those topics. Default: device_tracker."],
  tracker_home: [text.default("home"), "Their payload at home. Default: home."],
  tracker_away: [text.default("not_home"), "Their payload when away. Default: not_home."],
  single_topic: [flag.default(false), "Whether all devices report on one topic, as with monitor's -s. Default: false."],
  plain_topics: [
    flag.default(false),
    "Whether those topics keep only letters, digits and /, as with its -f. Default: false.",
  ],
  aliases: [z.record(z.string(), topic).default({}), "Each device's name in the topics, by its id."],
});

const btMonitor = described({
  topic: [topicRoot, "The start of bt_monitor's topics."],
  publisher_id: [topic, "This node's name in those topics."],
  command_topic: [topic.default("cmd"), "The last level of the topic for scan requests. Default: cmd."],
});

const tools = described({
  presence: [z.strictObject(presence).optional(), "The topics of andrewjfreyer's presence."],
  monitor: [z.strictObject(monitor).optional(), "The topics of andrewjfreyer's monitor."],
  bt_monitor: [z.strictObject(btMonitor).optional(), "The topics of bt_monitor."],
});

const keys = described({ compat: [section(tools), "Other tools' topics, each switched on by being here."] });

export type CompatSettings = z.output<z.ZodObject<typeof keys>>;
export type ToolSettings<Tool extends keyof typeof tools> = NonNullable<CompatSettings["compat"][Tool]>;

export const compatConfig: ConfigExtension<CompatSettings> = { keys, logger: "compat" };
