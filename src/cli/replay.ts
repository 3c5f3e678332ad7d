import { Replay } from "../hub/replay.ts";
import { readRecording } from "../scanners/recordings/read.ts";
import { printable } from "../support/text.ts";
import { type CommonOptions, drained, print, readConfig, warn } from "./setup.ts";

export async function replay(file: string, options: CommonOptions & { json?: boolean }): Promise<void> {
  const { config, warnings, file: configFile } = readConfig(options);
  warnings.forEach(warn);
  if (config.devices.length === 0)
    warn(`${configFile} lists no devices. \`inrange scan --from ${file}\` shows those in the recording.`);
  const width = config.devices.reduce((widest, { id }) => Math.max(widest, id.length), 0);

  const player = new Replay(config, (change) => {
    const { t, device, state, room, reason } = change;
    if (options.json) print(JSON.stringify(change));
    else
      print(
        printable(
          `${t.toFixed(1).padStart(10)} s  ${device.padEnd(width)}  ${state.padEnd(8)}  ${room ? `${room}: ` : ""}${reason}`,
        ),
      );
  });
  for await (const adverts of readRecording(file, warn)) {
    player.play(adverts);
    await drained();
  }
  player.finish();
}
