// A sensor whose value is the output of a program that is run at intervals.

import { readSwitch } from "../../../support/text.ts";
import { runCommand } from "../../actions/perform.ts";
import type { SourceOf } from "../config/sensors.ts";
import { poll, type SensorSource } from "./source.ts";

export const command: SensorSource<SourceOf<"command">> = (settings, sink) => {
  const { timeoutMs, unit, binary, offAfter } = settings;
  const { clock, signal } = sink;
  let offs = offAfter;
  const read = async () => {
    const { output, failure } = await runCommand(settings.command, () => undefined, { timeoutMs, clock, signal });
    if (failure) throw new Error(`${failure}. Try the command by hand, as the same user`);
    const text = output.trim();
    if (binary) {
      const on = readSwitch(text);
      if (on === undefined) throw new Error("Its command printed neither ON nor OFF. Mend it, or remove binary");
      offs = on ? 0 : offs + 1;
      return { value: offs < offAfter };
    }
    if (unit === undefined) return { value: text };
    if (text === "" || !Number.isFinite(Number(text)))
      throw new Error("Its command printed something other than a number. Mend it, or remove unit");
    return { value: Number(text) };
  };
  return poll(read, settings, sink);
};
