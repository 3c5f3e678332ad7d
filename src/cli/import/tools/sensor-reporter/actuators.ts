// Converts sensorReporter's actuator sections.

import { readSwitch } from "../../../../support/text.ts";
import { NO_TIMEOUT, type Settings } from "../../conversion.ts";
import { duration } from "../../input/timespan.ts";
import type { Section } from "./section.ts";
import type { Converted, Converter } from "./sensors.ts";

const PULSE = "500ms";

/** In an .ini only `ON` is high. The YAML has a switch. */
function initialLevel(section: Section): boolean | undefined {
  const entry = section.at("InitialState");
  if (section.isYaml) return entry.flag();
  const text = entry.text();
  if (text !== undefined && text !== "ON" && text !== "OFF") entry.note("starts the pin low, as anything but ON did");
  return text === undefined ? undefined : text === "ON";
}

/** `InitialState` is the pin's level, whichever level ON stands for. A pulse goes away from that level, and back. */
function python3Levels(section: Section): Settings {
  const startsHigh = initialLevel(section) ?? false;
  if (section.at("SimulateButton", "Toggle").flag()) return { invert: startsHigh || undefined, pulse: PULSE };
  const invert = section.at("InvertOut").flag() ?? false;
  return { invert: invert || undefined, initial: startsHigh !== invert || undefined };
}

/** ON has driven the pin high since December 2017, when `InitialState` came too. A pulse has always gone low. */
function python2Levels(section: Section): Settings {
  const [initial, toggle] = [section.at("InitialState"), section.at("Toggle")];
  const startsHigh = initialLevel(section);
  if ((toggle.text()?.toLowerCase() ?? "false") !== "false") {
    if (!readSwitch(toggle.peek() ?? "")) toggle.note("gives a pulse, as anything but False did");
    if (startsHigh === false) initial.leave("the pin now rests high from the start, as it did after its first pulse");
    return { invert: true, pulse: PULSE };
  }
  if (!section.at("Class").given) return { invert: true, initial: startsHigh === false || undefined };
  if (startsHigh === undefined)
    section.entry.note(
      "drives its pin high for ON, and starts low. Before December 2017 the polarity was the opposite: for a sensorReporter that old, add invert: true",
    );
  return { initial: startsHigh || undefined };
}

function output(section: Section): Converted {
  const { topic } = section.commandTopics("Topic");
  const levels = section.isPython3 ? python3Levels(section) : python2Levels(section);
  if (levels.pulse) section.entry.note("gives its pulse for any message but OFF. Send it ON where you sent OFF");
  return { actuators: [{ name: section.name, ...section.line(), ...levels, topic }] };
}

function command(section: Section): Converted {
  const topics = section.commandTopics("CMDTopic", ["ResultsDest", "ResultTopic"]);
  const run = section.words("Command");
  section.entry.note("takes arguments from anyone on the broker, as it did. Remove arguments if it needs none");
  return {
    actuators: [
      {
        name: section.name,
        run,
        arguments: true,
        timeout: duration(section.at("Timeout"), 0.1) ?? NO_TIMEOUT,
        ...topics,
      },
    ],
  };
}

export const ACTUATORS: readonly Converter[] = [
  [/^(?:rpigpioactuator|gpio)$/, "Output", output],
  [/^exec(?:actuator)?$/, "Command", command],
];
