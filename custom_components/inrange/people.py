"""Links inrange's trackers to people, and keeps them linked when a tracker is renamed, or goes and comes back."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Final

from .const import LONGEST_NAME
from .entities import entity_id_of, unique_id_of

if TYPE_CHECKING:
    from homeassistant.core import HomeAssistant
    from homeassistant.helpers.entity_registry import EventEntityRegistryUpdatedData

    from .storage import Storage

PERSON: Final = "person"
TRACKER: Final = "device_tracker"
MOST_OWED: Final = 500


@dataclass(frozen=True, slots=True)
class Person:
    """One of Home Assistant's people."""

    id: str
    entity_id: str
    name: str
    user_id: str | None
    editable: bool
    trackers: list[str]


def all_people(hass: HomeAssistant) -> list[Person]:
    """Return everyone, from the page and from YAML."""
    return [
        Person(
            id=state.attributes["id"],
            entity_id=state.entity_id,
            name=state.name[:LONGEST_NAME],
            user_id=state.attributes.get("user_id"),
            editable=bool(state.attributes.get("editable")),
            trackers=list(state.attributes.get("device_trackers", ())),
        )
        for state in hass.states.async_all(PERSON)
        if "id" in state.attributes
    ]


def _stored_people(hass: HomeAssistant) -> Any:  # noqa: ANN401
    """Return the collection of people. The public way to add a tracker needs a person with a login."""
    data = hass.data[PERSON]
    # Up to 2026.10 this is a tuple.
    return data[1] if isinstance(data, tuple) else data.storage_collection


class Links:
    """Home Assistant unlinks a tracker for good when its entity goes, and does not follow a renamed one."""

    def __init__(self, hass: HomeAssistant, storage: Storage) -> None:
        """Prepare. `async_update` takes the first look."""
        self._hass = hass
        self._storage = storage
        # The unique id and the people of each linked tracker, as of the last look.
        self._linked: dict[str, tuple[str, list[str]]] = {}
        self._former_ids: set[str] = set()

    def link(self, unique_id: str, person_id: str) -> bool:
        """Have a tracker given to this person, and to no former one, once it exists. Return whether they can get it."""
        if not any(person.id == person_id and person.editable for person in all_people(self._hass)):
            return False
        self._owe(unique_id, [person_id])
        return True

    def _owe(self, unique_id: str, people: list[str]) -> None:
        owed = self._storage.owed
        owed[unique_id] = people
        while len(owed) > MOST_OWED:
            del owed[next(iter(owed))]
        self._storage.changed()

    def entity_changed(self, change: EventEntityRegistryUpdatedData) -> None:
        """Take note of a linked tracker that has been removed or renamed."""
        former_id = change["entity_id"] if change["action"] == "remove" else change.get("old_entity_id")
        if not isinstance(former_id, str) or not (link := self._linked.pop(former_id, None)):
            return
        self._former_ids.add(former_id)
        self._owe(*link)

    async def async_update(self) -> None:
        """Make the links that are owed, and take note of all that there are."""
        hass, owed = self._hass, self._storage.owed
        for unique_id in list(owed) if PERSON in hass.data else ():
            if entity_id := entity_id_of(hass, TRACKER, unique_id):
                for person_id in owed.pop(unique_id, ()):
                    await self._async_link(person_id, entity_id)
                self._storage.changed()
        self._former_ids.clear()
        self._linked = {}
        for person in all_people(hass):
            for entity_id in person.trackers:
                if own := unique_id_of(hass, entity_id):
                    self._linked.setdefault(entity_id, (own, []))[1].append(person.id)

    async def _async_link(self, person_id: str, entity_id: str) -> None:
        people = _stored_people(self._hass)
        if stored := people.data.get(person_id):
            others = [one for one in stored["device_trackers"] if one != entity_id and one not in self._former_ids]
            await people.async_update_item(person_id, {"device_trackers": [*others, entity_id]})
