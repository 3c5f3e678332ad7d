import type { EntityIds, PersonDetail } from "../api/answers.ts";
import { Fact } from "./parts.tsx";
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

type Entities = Pick<PersonDetail, "entity_id" | "room_entity_id" | "event_entity_id" | "entity_ids_confirmed">;

export function EntityFacts({ ids }: { ids: Entities }) {
  return (
    <>
      <dl class="facts tall">
        <Fact name="Home or away">
          <code>{ids.entity_id}</code>
        </Fact>
        <Fact name="Room">
          <code>{ids.room_entity_id}</code>
        </Fact>
        <Fact name="Arriving and leaving">
          <code>{ids.event_entity_id}</code>
        </Fact>
      </dl>
      {!ids.entity_ids_confirmed && <p class="quiet">An id differs from these if it was taken, or has been renamed.</p>}
    </>
  );
}
