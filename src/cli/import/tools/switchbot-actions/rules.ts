// Translates switchbot-actions' rules. One that would lose a condition is left out whole, since it would fire for more.

import { normalAddress } from "../../../../advert/address.ts";
import { MODELS } from "../../../../advert/readings/switchbot-models.ts";
import { closest } from "../../../../config/suggest.ts";
import { parseComparison } from "../../../../extensions/actions/conditions/comparison.ts";
import { isKnownName } from "../../../../extensions/actions/templates/variables.ts";
import { messageOf } from "../../../../support/errors.ts";
import { ORIGIN, type Settings } from "../../conversion.ts";
import { type InputEntry, Untranslatable } from "../../input/entry.ts";
import { duration } from "../../input/timespan.ts";
import { translateAction } from "./actions.ts";
import { Names } from "./names.ts";

export interface RuleSource {
  /** Each alias under `devices`, with the id that it gets. */
  readonly ids: ReadonlyMap<string, string>;
  /** Whether the rule is in the format of version 1.0, which has no `if`. */
  readonly isVersion1: boolean;
  /** Whether it stands under `timers`. */
  readonly isTimer: boolean;
}

/** Each single condition, whether they stand in a map, in a list of maps, or in the older groups `device` and `state`. */
function conditionsIn(holder: InputEntry): InputEntry[] {
  return holder
    .items()
    .flatMap((group) => group.members())
    .flatMap((entry) => (/^(?:device|state)$/.test(entry.key) && entry.shape !== "text" ? conditionsIn(entry) : entry));
}

function comparison(condition: InputEntry, names: Names): string {
  const { key } = condition;
  const typed = condition.need();
  // switchbot-actions' own example asks for a model name that does not exist, so it is corrected.
  const text = key === "modelName" && typed === "WoBot" ? "WoHand" : names.template(typed, false);
  const isModel = MODELS.some(({ modelName, modelFriendlyName }) => text === modelName || text === modelFriendlyName);
  if (key === "modelName" && /^\w/.test(text) && !isModel) condition.note(`is ${text}, which inrange cannot read`);
  if (key === "address" && /^\w/.test(text) && !normalAddress(text)) condition.note("is not an address. Put yours in");
  try {
    parseComparison(text);
  } catch (error) {
    throw new Untranslatable(`its condition on ${key} is not understood: ${messageOf(error)}`);
  }
  return text;
}

function translateConditions(conditions: readonly InputEntry[], names: Names): Settings {
  const byName = new Map<string, string[]>();
  for (const condition of conditions) {
    if (!condition.given) throw new Untranslatable(`its condition on ${condition.key.slice(0, 40)} has no value`);
    const name = names.name(condition.key);
    byName.set(name, [...(byName.get(name) ?? []), comparison(condition, names)]);
  }
  return Object.fromEntries([...byName].map(([name, texts]) => [name, texts.length === 1 ? texts[0] : texts]));
}

/** Whether a key that stands beside a rule's conditions may have been meant to narrow it, or to hold it back. */
function mayNarrow({ key, shape }: InputEntry): boolean {
  return (
    shape !== "text" ||
    /^(?:cond|dur|cool|devi|stat|addr|model|if$|when$)/i.test(key) ||
    isKnownName(key, "reading") ||
    closest(key, ["conditions", "duration", "cooldown"]) !== undefined
  );
}

/** A stray key must not just be dropped. Under `if`, any key was meant to narrow the rule. */
function refuseStrays(holder: InputEntry, expected: readonly string[]): void {
  const stray = holder
    .members()
    .find((entry) => !expected.includes(entry.key) && (holder.key === "if" || mayNarrow(entry)));
  if (stray)
    throw new Untranslatable(
      `its ${stray.key.slice(0, 20)} is misspelt or in the wrong place, and it would fire too often without that`,
    );
}

function translate(rule: InputEntry, name: string, { ids, isVersion1, isTimer }: RuleSource): Settings {
  if (!isVersion1 && !rule.at("if").given) throw new Untranslatable("it has no if");
  const when = isVersion1 ? rule : rule.at("if");
  const inner = ["conditions", "device", "state", "duration", "source", "topic"];
  refuseStrays(rule, ["name", "cooldown", "then", "trigger", ...(isVersion1 ? inner : ["if"])]);
  if (!isVersion1) refuseStrays(when, inner);
  if (when.has("device") && !when.at("device").given) throw new Untranslatable("its device has no value");
  const source = isVersion1
    ? undefined
    : when.at("source").choice("switchbot", "mqtt", "switchbot_timer", "mqtt_timer");
  const isMqtt = source?.startsWith("mqtt") ?? false;
  const names = new Names(ids, isMqtt ? "mqtt" : "reading");
  const alias = when.at("device").shape === "text" && !isMqtt ? when.at("device").text() : undefined;
  const groups = [
    when.at("conditions"),
    when.at("state"),
    ...(when.at("device").shape === "text" ? [] : [when.at("device")]),
  ];
  const all = groups.flatMap(conditionsIn);
  // Its README has the duration among the conditions, and its code beside them. A message may have a key of that name.
  const isWait = ({ key }: InputEntry) => key === "duration" && !isMqtt;
  const wait = [when.at("duration"), ...all.filter(isWait)].find(({ given }) => given);
  if (!wait && (isTimer || source?.endsWith("_timer")))
    throw new Untranslatable("it is a timer with no duration, which never fired");
  const conditions = translateConditions(
    all.filter((condition) => !isWait(condition)),
    names,
  );
  const actions = rule
    .at("then", "trigger")
    .items()
    .flatMap(
      (action, index) =>
        action.called(`action ${index + 1} of "${name}"`).convert(() => translateAction(action, names, isVersion1)) ??
        [],
    );
  if (actions.length === 0) throw new Untranslatable("it has no action that inrange can do");
  return {
    name,
    when: isMqtt ? "mqtt" : "reading",
    device: alias && names.idOf(alias),
    topic: isMqtt ? (when.at("topic").text() ?? "#") : undefined,
    if: isMqtt ? conditions : { protocol: "switchbot", ...conditions },
    for: wait && duration(wait),
    cooldown: duration(rule.at("cooldown")),
    repeat: isMqtt ? false : undefined,
    do: actions.length === 1 ? actions[0] : actions,
    [ORIGIN]: rule,
  };
}

/** Returns nothing, and notes why, if the rule has to be left out. */
export function translateRule(rule: InputEntry, stockName: string, source: RuleSource): Settings | undefined {
  const given = rule.shape === "map" ? rule.at("name").text() : undefined;
  const name = (given?.replace(/\p{Cc}/gu, " ").trim() || stockName).slice(0, 100);
  return rule.called(`"${name}"`).convert(() => translate(rule, name, source));
}
