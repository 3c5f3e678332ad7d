"""Says who a scanner is: its kind, its name and its room."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Final

from homeassistant.components import bluetooth
from homeassistant.helpers import area_registry as ar, device_registry as dr
from homeassistant.util import slugify

from .const import LONGEST_NAME

if TYPE_CHECKING:
    from collections.abc import Collection

    from homeassistant.config_entries import ConfigEntry
    from homeassistant.core import HomeAssistant

# A scanner's config entry would tell its kind too, but a new proxy is heard before it has one.
KINDS_BY_LIBRARY: Final = {"bleak_esphome": "esphome", "aioshelly": "shelly"}


@dataclass(frozen=True, slots=True)
class Identity:
    """What stays the same about a scanner while it is connected, and is still reported once it is not."""

    source: str
    id: str
    kind: str
    name: str


def identify(hass: HomeAssistant, scanner: bluetooth.BaseHaScanner, names_in_use: Collection[str]) -> Identity:
    """Return a scanner's identity, with a name that no other has."""
    if isinstance(scanner, bluetooth.BaseHaRemoteScanner):
        kind = KINDS_BY_LIBRARY.get(type(scanner).__module__.partition(".")[0], "other")
        name = scanner.adapter[:LONGEST_NAME]
    else:
        kind, name = "adapter", f"home-assistant-{scanner.adapter}"
    if not name or name in names_in_use or _has_older_namesake(hass, scanner):
        name = f"{name} ({scanner.source})".lstrip()
    return Identity(scanner.source, f"proxy-{slugify(scanner.source.replace(':', ''))}", kind, name)


def _has_older_namesake(hass: HomeAssistant, scanner: bluetooth.BaseHaScanner) -> bool:
    """Go by the order of the entries, since the order in which proxies connect changes at each start."""
    for entry in hass.config_entries.async_entries(bluetooth.DOMAIN):
        if entry.unique_id == scanner.source:
            break
        if entry.title == f"{scanner.adapter} ({entry.unique_id})":
            return True
    return False


def config_entry_of(hass: HomeAssistant, identity: Identity) -> ConfigEntry | None:
    """Return the scanner's entry in the Bluetooth integration, which goes when the user deletes the proxy."""
    return hass.config_entries.async_entry_for_domain_unique_id(bluetooth.DOMAIN, identity.source)


def room_of(hass: HomeAssistant, identity: Identity) -> str:
    """Return the name of the scanner's area, or else its own."""
    area = area_of(hass, identity)
    return area.name[:LONGEST_NAME] if area else identity.name


def area_of(hass: HomeAssistant, identity: Identity) -> ar.AreaEntry | None:
    """Return the scanner's area.

    A proxy has two devices. Users set the area on ESPHome's or Shelly's, and the Bluetooth one copies it only once.
    """
    devices, areas = dr.async_get(hass), ar.async_get(hass)
    entry = config_entry_of(hass, identity)
    for own in dr.async_entries_for_config_entry(devices, entry.entry_id) if entry else ():
        parent = devices.async_get(own.via_device_id) if own.via_device_id else None
        area_id = (parent and parent.area_id) or own.area_id
        if area_id and (area := areas.async_get_area(area_id)) and area.name:
            return area
    return None
