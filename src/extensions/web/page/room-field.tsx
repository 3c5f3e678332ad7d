import { useId } from "preact/hooks";
import type { Overview } from "../api/answers.ts";
import { Field } from "./controls.tsx";

interface RoomFieldProps extends Pick<Overview, "areas"> {
  readonly label: string;
  readonly name?: string;
  readonly value?: string;
  readonly defaultValue?: string | undefined;
  readonly placeholder?: string;
  readonly required?: boolean;
  readonly disabled?: boolean;
  typed?(text: string): void;
}

/** Asks for a room. It offers Home Assistant's areas, and takes any other name too. */
export function RoomField({ areas, ...field }: RoomFieldProps) {
  const id = useId();
  return (
    <>
      <Field name="room" type="text" autocomplete="off" maxLength={60} list={id} {...field} />
      <datalist id={id}>
        {areas.map(({ id: area, name, floor }) => (
          <option key={area} value={name} label={floor && `${name} · ${floor}`} />
        ))}
      </datalist>
    </>
  );
}
