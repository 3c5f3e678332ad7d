"""Lists the motion sensors and doors that a hub may use as evidence."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Final

from homeassistant.const import ATTR_DEVICE_CLASS, ATTR_ENTITY_ID
from homeassistant.helpers import device_registry as dr, entity_registry as er

from .const import LONGEST_NAME
from .entities import unique_id_of

if TYPE_CHECKING:
    from homeassistant.core import HomeAssistant, State

BINARY_SENSOR: Final = "binary_sensor"
KINDS: Final = {
    "motion": "motion",
    "occupancy": "motion",
    "presence": "motion",
    "door": "door",
    "garage_door": "door",
    "opening": "door",
}
# These work their state out from other entities, which may be inrange's own. A room would then teach itself.
DERIVED: Final = frozenset(
    {
        "area_occupancy",
        "bayesian",
        "bermuda",
        "group",
        "magic_areas",
        "nodered",
        "pyscript",
        "template",
        "threshold",
        "trend",
    },
)
MOST_SENSORS: Final = 500


def kind_of(state: State | None) -> str | None:
    """Return whether this is a motion sensor or a door, by what it is shown as."""
    return KINDS.get(state.attributes.get(ATTR_DEVICE_CLASS, "")) if state else None


def _area_of(hass: HomeAssistant, entry: er.RegistryEntry | None) -> str | None:
    device = dr.async_get(hass).async_get(entry.device_id) if entry and entry.device_id else None
    return (entry.area_id if entry else None) or (device.area_id if device else None)


def _describe(hass: HomeAssistant, state: State) -> dict[str, Any] | None:
    kind, entry = kind_of(state), er.async_get(hass).async_get(state.entity_id)
    # An entity with no entry may have been made by anything. A door is only used once its owner has chosen it.
    may_be_derived = not entry or entry.platform in DERIVED or ATTR_ENTITY_ID in state.attributes
    if not kind or (kind == "motion" and may_be_derived) or unique_id_of(hass, state.entity_id):
        return None
    area = _area_of(hass, entry)
    return {"id": state.entity_id, "kind": kind, "name": state.name[:LONGEST_NAME], **({"area": area} if area else {})}


def all_sensors(hass: HomeAssistant) -> list[dict[str, Any]]:
    """Return each sensor that senses for itself, with its area if it has one."""
    found = [one for state in hass.states.async_all(BINARY_SENSOR) if (one := _describe(hass, state))]
    return sorted(found, key=lambda one: one["id"])[:MOST_SENSORS]
