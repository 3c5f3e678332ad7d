"""Gives each hub a row on the integration's page, with the link to its own."""

from __future__ import annotations

from typing import TYPE_CHECKING

from homeassistant.helpers import device_registry as dr

from .const import DOMAIN

if TYPE_CHECKING:
    from homeassistant.config_entries import ConfigEntry
    from homeassistant.core import HomeAssistant

    from .hubs import Hub


def show_hub(hass: HomeAssistant, entry: ConfigEntry, base_topic: str, hub: Hub) -> None:
    """Create or update a hub's device, or remove that of one which has been forgotten."""
    devices = dr.async_get(hass)
    if hub.manifest and hub.is_online:
        devices.async_get_or_create(
            config_entry_id=entry.entry_id,
            identifiers={(DOMAIN, base_topic)},
            entry_type=dr.DeviceEntryType.SERVICE,
            name=f"{base_topic} hub",
            manufacturer="inrange",
            model="Its people, devices and rooms are listed under MQTT",
            configuration_url=hub.manifest.page,
        )
    elif not hub.is_inrange:
        for device in dr.async_entries_for_config_entry(devices, entry.entry_id):
            if (DOMAIN, base_topic) in device.identifiers:
                devices.async_remove_device(device.id)
