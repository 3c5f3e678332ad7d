// "It is really in…", with which the owner corrects a device's room.

import type { DeviceRow, Overview } from "../api/answers.ts";
import { Button } from "./controls.tsx";
import { StatusMessage } from "./parts.tsx";
import { request, useAction } from "./request.ts";
import { useRooms, withAreas } from "./use-rooms.ts";

export function CorrectRoom({ device, overview }: { device: DeviceRow; overview: Overview }) {
  const [summary] = useRooms(overview);
  const { outcome, act } = useAction();
  if (device.state !== "home" || !summary?.rooms.some(({ known_by }) => known_by === "walk" || known_by === "motion"))
    return null;
  const correct = (room: string) =>
    act(async () => {
      await request("POST", "rooms/correct", { device: device.id, room });
      return `Its last 20 seconds were added to the samples of ${room}.`;
    });
  return (
    <details class="card">
      <summary>It is really in…</summary>
      <p class="quiet">Choose the room once the device has been there for half a minute.</p>
      <div class="buttons">
        {withAreas(
          summary.rooms.map(({ name }) => name),
          summary,
          overview,
        )
          .filter((name) => name !== device.room)
          .map((name) => (
            <Button key={name} onClick={() => correct(name)}>
              {name}
            </Button>
          ))}
      </div>
      <StatusMessage outcome={outcome} />
    </details>
  );
}
