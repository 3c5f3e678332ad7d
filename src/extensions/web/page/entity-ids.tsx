import type { EntityIds } from "../api/answers.ts";
import { useFetched } from "./request.ts";

/** Says what a new device and a new person will be called in Home Assistant. The gateway knows which ids are taken. */
export function EntityIdPreview({ device = "", person = "" }: { device?: string; person?: string }) {
  const [ids] = useFetched<EntityIds>(`entity-ids?${new URLSearchParams({ device, person })}`);
  const shown = [ids?.device, ids?.person].filter(Boolean);
  return (
    <p class="preview">
      <span class="quiet">In Home Assistant</span>
      {shown.length === 0 && <span class="quiet">The entity id is made from the name.</span>}
      {shown.map((id) => (
        <code key={id}>{id}</code>
      ))}
    </p>
  );
}
