// The dialog in which a scanner is given a room, an offset and limits, or is marked as not needed.

import type { Overview, ScannerRow } from "../api/answers.ts";
import { Checkbox, Field } from "./controls.tsx";
import { Dialog } from "./dialog.tsx";
import { request } from "./request.ts";
import { RoomField } from "./room-field.tsx";

export function ScannerDialog({
  scanner,
  areas,
  close,
}: { scanner: ScannerRow; close(): void } & Pick<Overview, "areas">) {
  const { name, room, adjustment, fixed } = scanner;
  const field = (key: keyof typeof adjustment) => ({ name: key, disabled: fixed.includes(key) });
  // A form leaves out its disabled fields, so nothing is sent for what the config sets.
  const save = (fields: Record<string, string>) => {
    const ticked = (key: "needed" | "rooms") => (fixed.includes(key) ? undefined : key in fields && null);
    return request("PATCH", "scanners", { ...fields, name, needed: ticked("needed"), rooms: ticked("rooms") });
  };
  return (
    <Dialog title={`Adjust ${name}`} action="Save" submit={save} close={close}>
      <RoomField label="Room" {...field("room")} areas={areas} defaultValue={adjustment.room} placeholder={room} />
      <Field
        label="Offset (dB)"
        {...field("rssi_offset")}
        type="number"
        min={-50}
        max={50}
        step="any"
        defaultValue={adjustment.rssi_offset}
        placeholder="0"
        hint="Added to every signal. Use −5 if it claims people from the next room."
      />
      <Field
        label="Range limit (dBm)"
        {...field("min_rssi")}
        type="number"
        min={-127}
        max={-1}
        defaultValue={adjustment.min_rssi}
        placeholder="None"
        hint="A weaker signal here does not count as arriving. Try −85 if it hears the street."
      />
      <Field
        label="Room limit (dBm)"
        {...field("room_min_rssi")}
        type="number"
        min={-127}
        max={-1}
        defaultValue={adjustment.room_min_rssi}
        placeholder="None"
        hint="A weaker signal is at home, but not in its room. Try −75 if it claims the garden or the car."
      />
      <Checkbox label="Names its room" {...field("rooms")} defaultChecked={adjustment.rooms !== false} />
      <Checkbox
        label="Needed: while it is down, the house is not called empty"
        {...field("needed")}
        defaultChecked={adjustment.needed !== false}
      />
      {fixed.length > 0 && <p class="quiet">What is greyed out is set in the config, under scanners.adjust.</p>}
    </Dialog>
  );
}
