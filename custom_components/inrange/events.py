"""Confirms the hubs' events to them, and writes the reason for each departure in the logbook."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Final

from homeassistant.const import EVENT_LOGBOOK_ENTRY, STATE_UNAVAILABLE, STATE_UNKNOWN
from homeassistant.core import CoreState, callback
from homeassistant.helpers.dispatcher import async_dispatcher_send
from homeassistant.helpers.event import async_call_later
from homeassistant.helpers.start import async_at_started
from homeassistant.util import dt as dt_util

from .const import DOMAIN, PROTOCOL_VERSION
from .entities import entity_id_of, unique_id_of
from .messages import text_of
from .people import TRACKER, all_people

if TYPE_CHECKING:
    from homeassistant.core import HomeAssistant, State

EVENT: Final = "event"
# When Home Assistant began to start, and when its automations were running. It outlasts a reload of the entry.
STARTING: Final = f"{DOMAIN}_starting"
SIGNAL_READY: Final = f"{DOMAIN}_ready"
# Automations attach their triggers within this many seconds of Home Assistant's start.
ATTACHING: Final = 2


def watch_start(hass: HomeAssistant) -> None:
    """Take note of the time in which Home Assistant starts, when its entities get events that trigger nothing."""
    if hass.state is CoreState.running:
        return
    began = dt_util.utcnow()
    hass.data[STARTING] = (began, None)

    @callback
    def end(_time: object) -> None:
        hass.data[STARTING] = (began, dt_util.utcnow())
        async_dispatcher_send(hass, SIGNAL_READY)

    @callback
    def wait_for_automations(_hass: HomeAssistant) -> None:
        async_call_later(hass, ATTACHING, end)

    async_at_started(hass, wait_for_automations)


def is_ready(hass: HomeAssistant) -> bool:
    """Return whether an event would trigger the automations now."""
    return hass.state is CoreState.running and (STARTING not in hass.data or hass.data[STARTING][1] is not None)


def last_event(hass: HomeAssistant, unique_id: str) -> dict[str, Any]:
    """Return the id of the last event that an entity got, and whether that could trigger an automation."""
    entity_id = entity_id_of(hass, EVENT, unique_id)
    state = hass.states.get(entity_id) if entity_id else None
    if state is None:
        return {"entity": "absent"}
    if state.state == STATE_UNAVAILABLE:
        return {"entity": "unavailable"}
    at, event = dt_util.parse_datetime(state.state), text_of(state.attributes.get("id"))
    if at is None or not event:
        return {"entity": "available"}
    began, ended = hass.data.get(STARTING, (at, at))
    return {"entity": "available", "event": event, "fired": not began <= at < (ended or dt_util.utcnow())}


def has_fired(old: State, new: State) -> bool:
    """Return whether an event entity has got an event, and has not only come back with its last one."""
    return old.state not in (new.state, STATE_UNAVAILABLE) and new.state not in (STATE_UNAVAILABLE, STATE_UNKNOWN)


def confirmation(hass: HomeAssistant, new: State) -> dict[str, Any] | None:
    """Return the message that confirms an event. It is sent unasked, because a crash would lose the entity's state."""
    event = text_of(new.attributes.get("id"))
    if not event or not is_ready(hass) or not unique_id_of(hass, new.entity_id):
        return None
    return {"version": PROTOCOL_VERSION, "id": event}


def log_event(hass: HomeAssistant, new: State) -> None:
    """Add a departure's reason, or what was left behind, to the timelines of the tracker and of its people."""
    unique_id = unique_id_of(hass, new.entity_id) or ""
    tracker = hass.states.get(entity_id_of(hass, TRACKER, unique_id.removesuffix("-presence")) or "")
    message = {
        "left": f"left: {text_of(new.attributes.get('reason'))}",
        "left_behind": f"left {text_of(new.attributes.get('what'))} behind",
    }.get(new.attributes.get("event_type", ""))
    if not tracker or not message:
        return
    people = [(person.entity_id, person.name) for person in all_people(hass) if tracker.entity_id in person.trackers]
    for entity_id, name in [(tracker.entity_id, tracker.name), *people]:
        entry = {"name": name, "message": message, "domain": DOMAIN, "entity_id": entity_id}
        hass.bus.async_fire(EVENT_LOGBOOK_ENTRY, entry)
