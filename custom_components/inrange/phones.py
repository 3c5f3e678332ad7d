"""The phones that Home Assistant knows. Their keys and webhook ids never leave this module."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any, Final

import bluetooth_data_tools
from homeassistant.helpers import device_registry as dr, entity_registry as er

from .const import LONGEST_NAME

if TYPE_CHECKING:
    from collections.abc import Iterable

    from homeassistant.config_entries import ConfigEntry
    from homeassistant.core import HomeAssistant

    from .people import Person

PRIVATE_BLE_DEVICE: Final = "private_ble_device"
MOBILE_APP: Final = "mobile_app"
ADDRESS: Final = re.compile(r"(?:[0-9A-F]{2}[:-]){5}[0-9A-F]{2}", re.IGNORECASE)
# The states of the app's "BLE transmitter" sensor in which it sends no beacon.
NOT_TRANSMITTING: Final = re.compile(r"stopped|off|unable|unavailable|unknown", re.IGNORECASE)
# Home Assistant puts this many of a key's digits in the names that it makes up.
DIGITS_IN_NAMES: Final = 6


def _keys(hass: HomeAssistant) -> dict[str, str]:
    entries = hass.config_entries.async_entries(PRIVATE_BLE_DEVICE)
    return {entry.entry_id: entry.data["irk"] for entry in entries if "irk" in entry.data}


def resolve(hass: HomeAssistant, addresses: Iterable[str]) -> dict[str, Any]:
    """Return the config entries that have a key, and the entry whose key has made each of these addresses."""
    keys = _keys(hass)
    wanted = [address for address in addresses if ADDRESS.fullmatch(address)]
    owners: dict[str, str] = {}
    for entry_id, key in keys.items() if wanted else ():
        cipher = bluetooth_data_tools.get_cipher_for_irk(bytes.fromhex(key))
        owners |= {one: entry_id for one in wanted if bluetooth_data_tools.resolve_private_address(cipher, one)}
    return {"keys": list(keys), "owners": owners}


def beacon_sensors(hass: HomeAssistant) -> dict[str, ConfigEntry]:
    """Return the entity id of each app's "BLE transmitter" sensor, with that app's entry."""
    return {
        entity.entity_id: entry
        for entry in hass.config_entries.async_entries(MOBILE_APP)
        for entity in er.async_entries_for_config_entry(er.async_get(hass), entry.entry_id)
        if entity.unique_id.endswith("_ble_emitter")
    }


def known_phones(hass: HomeAssistant, people: list[Person]) -> list[dict[str, str]]:
    """Return each Private BLE Device, and each app whose beacon is on."""
    phones = []
    for number, (entry_id, key) in enumerate(_keys(hass).items(), 1):
        entry = hass.config_entries.async_get_known_entry(entry_id)
        names = [*_given_names(hass, entry), entry.title]
        safe = (name for name in names if key[:DIGITS_IN_NAMES] not in name.lower() and not ADDRESS.search(name))
        own = {entity.entity_id for entity in er.async_entries_for_config_entry(er.async_get(hass), entry_id)}
        owners = (person for person in people if own.intersection(person.trackers))
        phones.append(_phone(entry, next(safe, "") or f"Private BLE Device {number}", owners))
    for entity_id, entry in beacon_sensors(hass).items():
        state = hass.states.get(entity_id)
        if state and not NOT_TRANSMITTING.search(state.state) and isinstance(beacon := state.attributes.get("id"), str):
            name = next(iter(_given_names(hass, entry)), entry.data.get("device_name")) or "Android phone"
            owners = (person for person in people if person.user_id and person.user_id == entry.data.get("user_id"))
            phones.append(_phone(entry, name, owners) | {"ibeacon": beacon[:LONGEST_NAME]})
    return phones


def _given_names(hass: HomeAssistant, entry: ConfigEntry) -> list[str]:
    devices = dr.async_entries_for_config_entry(dr.async_get(hass), entry.entry_id)
    return [device.name_by_user for device in devices if device.name_by_user]


def _phone(entry: ConfigEntry, name: str, owners: Iterable[Person]) -> dict[str, str]:
    owner = next(iter(owners), None)
    return {"id": entry.entry_id, "name": name[:LONGEST_NAME]} | ({"person": owner.id} if owner else {})
