"""Starts the integration's parts, and keeps the hubs told of Home Assistant's areas, people, phones and sensors."""

from __future__ import annotations

import asyncio
from datetime import timedelta
from typing import TYPE_CHECKING, Any, Final

from homeassistant.config_entries import SIGNAL_CONFIG_ENTRY_CHANGED
from homeassistant.const import EVENT_HOMEASSISTANT_STOP, EVENT_STATE_CHANGED
from homeassistant.core import callback
from homeassistant.helpers import (
    area_registry as ar,
    device_registry as dr,
    entity_registry as er,
    floor_registry as fr,
)
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.event import async_track_time_interval

from .areas import all_areas, place_devices
from .const import PROTOCOL_VERSION
from .entities import unique_id_of
from .events import EVENT, SIGNAL_READY, confirmation, has_fired, is_ready, log_event
from .forwarder import Forwarder
from .hub_devices import show_hub
from .hubs import Hubs
from .people import PERSON, Links, all_people
from .phones import beacon_sensors, known_phones
from .problems import show_problems
from .publisher import Publisher
from .questions import async_answer_questions
from .sensor_feed import SensorFeed
from .sensors import BINARY_SENSOR, all_sensors, kind_of

if TYPE_CHECKING:
    from homeassistant.config_entries import ConfigEntry
    from homeassistant.core import Event, EventStateChangedData, HomeAssistant

    from .storage import Storage

# The changes of this many seconds are looked at together.
TOGETHER: Final = 0.1
LOOK_AT_PROBLEMS: Final = timedelta(seconds=10)


class Runtime:
    """All that runs while the entry is loaded."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry, storage: Storage) -> None:
        """Prepare, without starting anything."""
        self._storage = storage
        self._hass = hass
        self._entry = entry
        self._hubs = Hubs(hass)
        self._publisher = Publisher(hass, entry)
        self._links = Links(hass, storage)
        self.forwarder = Forwarder(hass, entry, self._hubs, self._publisher)
        self._sensors = SensorFeed(hass, self._hubs, self._publisher)
        self._outdated = asyncio.Event()
        self._beacon_sensors: set[str] = set()
        self._told: dict[str, Any] = {}

    async def async_start(self) -> None:
        """Work until the entry is unloaded."""
        hass, entry = self._hass, self._entry
        registries = (ar.EVENT_AREA_REGISTRY_UPDATED, fr.EVENT_FLOOR_REGISTRY_UPDATED, dr.EVENT_DEVICE_REGISTRY_UPDATED)
        for stop in (
            *(hass.bus.async_listen(str(event), self._outdate) for event in registries),
            hass.bus.async_listen(er.EVENT_ENTITY_REGISTRY_UPDATED, self._on_entity),
            hass.bus.async_listen(EVENT_STATE_CHANGED, self._on_state, event_filter=self._is_watched),
            hass.bus.async_listen(EVENT_HOMEASSISTANT_STOP, self._tell_changes),
            async_dispatcher_connect(hass, SIGNAL_CONFIG_ENTRY_CHANGED, self._outdate),
            async_dispatcher_connect(hass, SIGNAL_READY, self._outdate),
            async_track_time_interval(hass, self._show_all_problems, LOOK_AT_PROBLEMS, name="inrange problems"),
        ):
            entry.async_on_unload(stop)
        self._hubs.on_message(self._on_hub)
        self.forwarder.start()
        entry.async_create_background_task(hass, self._async_follow_changes(), "inrange changes")
        entry.async_create_background_task(hass, self._sensors.async_run(), "inrange sensors")
        await async_answer_questions(hass, entry, self._publisher, self._link)
        await self._hubs.async_subscribe(entry)

    async def _async_follow_changes(self) -> None:
        while True:
            self._beacon_sensors = set(beacon_sensors(self._hass))
            await self._links.async_update()
            for manifest in self._hubs.manifests.values():
                place_devices(self._hass, self._storage, manifest.areas)
            self._tell_changes()
            self._sensors.allow(one["id"] for one in self._told["sensors"])
            await self._outdated.wait()
            await asyncio.sleep(TOGETHER)
            self._outdated.clear()

    @callback
    def _outdate(self, *_cause: object) -> None:
        self._outdated.set()

    @callback
    def _on_entity(self, event: Event[er.EventEntityRegistryUpdatedData]) -> None:
        self._links.entity_changed(event.data)
        self._outdate()

    @callback
    def _is_watched(self, change: EventStateChangedData) -> bool:
        entity_id = change["entity_id"]
        if entity_id.startswith(f"{BINARY_SENSOR}."):
            return entity_id in self._sensors.wanted or kind_of(change["old_state"]) != kind_of(change["new_state"])
        return entity_id.startswith((f"{PERSON}.", f"{EVENT}.")) or entity_id in self._beacon_sensors

    @callback
    def _on_state(self, event: Event[EventStateChangedData]) -> None:
        entity_id, old, new = event.data["entity_id"], event.data["old_state"], event.data["new_state"]
        if entity_id in self._sensors.wanted and kind_of(old) == kind_of(new):
            self._sensors.changed(entity_id, old, new)
        elif not entity_id.startswith(f"{EVENT}."):
            self._outdate()
        elif old and new and has_fired(old, new):
            if message := confirmation(self._hass, new):
                for base_topic in self._hubs.manifests:
                    self._publisher.tell(f"{base_topic}/home_assistant/fired", message)
            log_event(self._hass, new)

    def _link(self, unique_id: str, person_id: str) -> bool:
        self._outdate()
        return self._links.link(unique_id, person_id)

    def _on_hub(self, base_topic: str) -> None:
        """Tell a hub again whenever it has spoken, since it may have restarted without ever being offline."""
        show_problems(self._hass, base_topic, self._hubs.all[base_topic])
        show_hub(self._hass, self._entry, base_topic, self._hubs.all[base_topic])
        if base_topic in self._hubs.manifests:
            self._publisher.tell(f"{base_topic}/home_assistant/registry", self._registry())
            self._outdate()

    @callback
    def _show_all_problems(self, _time: object) -> None:
        for base_topic, hub in self._hubs.all.items():
            if hub.is_inrange:
                show_problems(self._hass, base_topic, hub)

    @callback
    def _tell_changes(self, _event: object = None) -> None:
        if (registry := self._registry()) != self._told:
            self._told = registry
            for base_topic in self._hubs.manifests:
                self._publisher.tell(f"{base_topic}/home_assistant/registry", registry)

    def _registry(self) -> dict[str, Any]:
        hass = self._hass
        people = all_people(hass)
        return {
            "version": PROTOCOL_VERSION,
            "ready": is_ready(hass),
            "areas": all_areas(hass),
            "people": [
                {
                    "id": person.id,
                    "name": person.name,
                    "editable": person.editable,
                    "trackers": [own for tracker in person.trackers if (own := unique_id_of(hass, tracker))],
                }
                for person in people
            ],
            "phones": known_phones(hass, people),
            "sensors": all_sensors(hass),
        }
