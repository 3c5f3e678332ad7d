"""Lists the areas for the hubs, and puts the devices of rooms and satellites in theirs."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from homeassistant.components import mqtt
from homeassistant.helpers import area_registry as ar, device_registry as dr, floor_registry as fr

from .const import LONGEST_NAME, OWN_PREFIX

if TYPE_CHECKING:
    from homeassistant.core import HomeAssistant

    from .storage import Storage


def all_areas(hass: HomeAssistant) -> list[dict[str, Any]]:
    """Return each area, with its icon and its floor if it has those."""
    floors = {
        floor.floor_id: {"id": floor.floor_id, "name": floor.name[:LONGEST_NAME]}
        for floor in fr.async_get(hass).async_list_floors()
    }
    areas = (
        {"id": area.id, "name": area.name[:LONGEST_NAME], "icon": area.icon, "floor": floors.get(area.floor_id or "")}
        for area in ar.async_get(hass).async_list_areas()
    )
    return [{key: value for key, value in area.items() if value} for area in areas]


def place_devices(hass: HomeAssistant, storage: Storage, wanted: dict[str, str]) -> None:
    """Put each device in the area that is `wanted` for its identifier, unless its owner has chosen another, or none."""
    devices, areas = dr.async_get(hass), ar.async_get(hass)
    own = [
        (device, identifier)
        for entry in hass.config_entries.async_entries(mqtt.DOMAIN)
        for device in dr.async_entries_for_config_entry(devices, entry.entry_id)
        for _, identifier in device.identifiers
        if identifier.startswith(OWN_PREFIX) and identifier in wanted
    ]
    for device, identifier in own:
        area_id, last = wanted[identifier], storage.placed.get(device.id)
        if area_id == last or not areas.async_get_area(area_id):
            continue
        if device.area_id in (None, last):
            devices.async_update_device(device.id, area_id=area_id)
        storage.placed[device.id] = area_id
        storage.changed()
