import { expect, test } from "vitest";
import { parse } from "yaml";
import { imported } from "../../../../helpers/import.js";

const fromSwitchBot = (text) => imported("switchbot-actions", { "a.yaml": text }, "a.yaml");

test("switchbot-actions 1.0: duration is taken from either place, and values are spelt as Python spelt them", () => {
  const { text, config } = fromSwitchBot(`
timers:
  - conditions: {state: {motion_detected: False}, duration: 5m}
    trigger: {type: shell_command, command: "echo {motion_detected} {temperature} {humidity}"}
  - duration: 1h
    conditions: {device: {modelName: Meter, model: T}}
    trigger: {type: webhook, url: "http://localhost/a", payload: {n: 1, h: "{humidity}"}}
`);
  expect(parse(text).rules).toMatchObject([
    { for: "5m", do: { shell: "echo {motion_detected:True/False} {temperature:.1f} {humidity}" } },
    { for: "1h", if: { modelName: "Meter", modelCode: "T" }, do: { payload: { n: "1", h: "{humidity:s}" } } },
  ]);
  expect([config.bluetooth.scan_cycle, config.metrics.port, config.metrics.switchbot]).toEqual([10_000, 8000, true]);
});

test("switchbot-actions 2: aliases become devices, and what cannot be done is named", () => {
  const { text, notes, config } = fromSwitchBot(`
mqtt: {enabled: true, host: broker, username: me, password: "0123"}
devices:
  my-door: {address: c0-00-00-00-00-01, config: {key_id: a}}
automations:
  - if: {source: mqtt, topic: a/+, conditions: {level: "> {my-door.battery}"}}
    then: [{type: switchbot_command, command: press}, {type: mqtt_publish, topic: b, payload: {n: 1, l: "{level}"}}]
  - name: Odd
    if: {source: switchbot, conditions: {colour: red}}
    then: {type: log, message: a}
`);
  expect(parse(text).rules).toEqual([
    {
      name: "Automation #0",
      when: "mqtt",
      topic: "a/+",
      if: { "payload.level": "> {my_door.battery}" },
      repeat: false,
      do: { publish: "b", payload: { n: 1, l: "{payload.level:s}" } },
    },
  ]);
  expect([config.devices[0].household, config.mqtt.password.reveal(), config.bluetooth.scan_cycle]).toEqual([
    false,
    "0123",
    4000,
  ]);
  for (const part of [
    "my-door.config was left out",
    'action 1 of "Automation #0" was left out, as inrange only listens',
    '"Odd" was left out, as inrange has no reading called colour',
  ])
    expect(notes).toContain(part);
});

test("switchbot-actions 1.1: device and state maps are conditions", () => {
  const { text } = fromSwitchBot(`
automations:
  - if: {source: switchbot_timer, duration: 3m, device: {modelName: WoContact}, state: {contact_open: true}}
    then: {type: shell_command, command: echo open}
`);
  expect(parse(text).rules).toMatchObject([
    { for: "3m", if: { modelName: "WoContact", contact_open: true }, do: { shell: "echo open" } },
  ]);
});

const ruleWith = (lines) => `automations:\n  - name: Warm\n    then: {type: log, message: a}\n${lines}`;
const withConditions = (conditions) =>
  fromSwitchBot(ruleWith(`    if:\n      source: switchbot\n      conditions: ${conditions}`));

test("conditions in a list are all kept", () => {
  expect(withConditions('[{temperature: "> 28"}, {temperature: "< 40"}, {humidity: 50}]').settings.rules).toMatchObject(
    [{ if: { temperature: ["> 28", "< 40"], humidity: 50 } }],
  );
});

test.each([
  "{temperature: }",
  "{state: }",
  '\n      temperature: "> 28"',
  '{}\n      condition: {temperature: "> 28"}',
  "{}\n    duration: 10m",
  "{temperature: {above: 28}}",
  "{temperature: [1, 2]}",
  "temperature > 28",
  "[temperature]",
  '{}\n      filter: {temperature: "> 28"}',
  "{}\n      only: warm",
  '{}\n    unless: {temperature: "> 28"}',
  "{}\n      device:",
  "{device: }",
  '{temperature: "> warm"}',
])("a rule whose conditions are %s is named and left out, rather than fire for everything", (conditions) => {
  const { settings, notes } = withConditions(conditions);
  expect([settings.rules, notes]).toEqual([
    undefined,
    expect.stringMatching(/a.yaml:2: "Warm" was left out[\s\S]*No device or rule/),
  ]);
});

test.each([
  ['"1:30"', 90_000],
  ["1 hour, 30 minutes", 5_400_000],
  ["0", 0],
])("a cooldown of %s is read as Python read it", (cooldown, ms) => {
  expect(
    fromSwitchBot(ruleWith(`    cooldown: ${cooldown}\n    if: {source: switchbot}`)).config.rules[0].cooldown,
  ).toBe(ms);
});

test("a command keeps its time, and a relative path in it is named", () => {
  const { settings, notes } = fromSwitchBot(
    "actions: [{description: a, trigger: {type: shell_command, command: ./fan.sh on}}]",
  );
  expect([settings.rules[0].do.timeout, notes]).toEqual(["1h", expect.stringMatching(/command has a relative path/)]);
});

test.each([
  ["an action in the later format", 'actions: [{if: {conditions: {temperature: "> 28"}}, then: LOG}]', /its if is/],
  ["a timer with no duration", "timers: [{conditions: {state: {isOn: true}}, trigger: LOG}]", /never fired/],
  ["a later one", "automations: [{if: {source: switchbot_timer}, then: LOG}]", /never fired/],
])("%s is named and left out", (_name, text, reason) => {
  const { settings, notes } = fromSwitchBot(text.replace("LOG", "{type: log, message: a}"));
  expect([settings.rules, notes]).toEqual([undefined, expect.stringMatching(reason)]);
});

test("a message's key called duration is a condition, and no wait", () => {
  const [rule] = fromSwitchBot(ruleWith('    if: {source: mqtt, topic: a, conditions: {duration: "> 5"}}')).settings
    .rules;
  expect([rule.if, rule.for]).toEqual([{ "payload.duration": "> 5" }, undefined]);
});

test("a script that is given to an interpreter has a relative path too", () => {
  const { notes } = fromSwitchBot("actions: [{trigger: {type: shell_command, command: [python3, notify.py]}}]");
  expect(notes).toMatch(/command has a relative path/);
});
