import type { DeviceRow, Overview } from "../api/answers.ts";
import { Badge, deviceLink } from "./parts.tsx";
import { STATES, silenceOf, standing } from "./words.ts";

interface DeviceListProps {
  readonly devices: readonly DeviceRow[];
  readonly overview: Overview;
  readonly carrying?: string;
}

/** With `carrying`, the list is one person's, and marks the device that gives their room. */
export function DeviceList({ devices, overview, carrying }: DeviceListProps) {
  const notes = (device: DeviceRow) => {
    const line = standing(device, overview.now);
    const owner = carrying === undefined && overview.people.find(({ id }) => id === device.person)?.name;
    return [
      line !== STATES[device.state] && line,
      silenceOf(device, overview.now),
      owner && `Belongs to ${owner}`,
      device.id === carrying && devices.length > 1 && "Gives the person’s room",
      !device.household && "Does not count as someone being home",
    ].filter(Boolean);
  };
  return (
    <ul class="list">
      {devices.map((device) => (
        <li key={device.id} class="linked">
          <div class="who">
            <a href={deviceLink(device.id)}>{device.name}</a>
            <span class="quiet">{notes(device).join(" · ")}</span>
          </div>
          <Badge state={device.state}>{(device.state === "home" && device.room) || undefined}</Badge>
        </li>
      ))}
    </ul>
  );
}
