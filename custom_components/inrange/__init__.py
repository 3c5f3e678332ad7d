"""Joins Home Assistant to an inrange hub over MQTT: its Bluetooth scanners, areas, people, phones and Repairs."""

from __future__ import annotations

from typing import TYPE_CHECKING

from homeassistant.components import mqtt
from homeassistant.config_entries import SIGNAL_CONFIG_ENTRY_CHANGED, ConfigEntryState
from homeassistant.core import callback
from homeassistant.exceptions import ConfigEntryError, ConfigEntryNotReady
from homeassistant.helpers import config_validation as cv, issue_registry as ir
from homeassistant.helpers.dispatcher import async_dispatcher_connect

from .const import DOMAIN
from .events import watch_start
from .prerequisites import CORE_TOO_OLD, PLACEHOLDERS, async_unmet_prerequisite
from .runtime import Runtime
from .storage import Storage

if TYPE_CHECKING:
    from homeassistant.config_entries import ConfigEntry, ConfigEntryChange
    from homeassistant.core import HomeAssistant
    from homeassistant.helpers.typing import ConfigType

CONFIG_SCHEMA = cv.config_entry_only_config_schema(DOMAIN)
ISSUE_ID = "prerequisite"


async def async_setup(hass: HomeAssistant, _config: ConfigType) -> bool:
    """Start and stop with MQTT, so that nobody has to reload this integration by hand."""

    @callback
    def follow_mqtt(_change: ConfigEntryChange, changed: ConfigEntry) -> None:
        if changed.domain != mqtt.DOMAIN:
            return
        outdated = ConfigEntryState.SETUP_RETRY if changed.state is ConfigEntryState.LOADED else ConfigEntryState.LOADED
        for entry in hass.config_entries.async_entries(DOMAIN):
            if entry.state is outdated:
                hass.config_entries.async_schedule_reload(entry.entry_id)

    async_dispatcher_connect(hass, SIGNAL_CONFIG_ENTRY_CHANGED, follow_mqtt)
    watch_start(hass)
    return True


async def async_setup_entry(hass: HomeAssistant, entry: ConfigEntry[Runtime]) -> bool:
    """Start to look out for hubs."""
    if unmet := async_unmet_prerequisite(hass):
        ir.async_create_issue(
            hass,
            DOMAIN,
            ISSUE_ID,
            is_fixable=False,
            severity=ir.IssueSeverity.ERROR,
            translation_key=unmet,
            translation_placeholders=PLACEHOLDERS,
        )
        error = ConfigEntryError if unmet == CORE_TOO_OLD else ConfigEntryNotReady
        raise error(translation_domain=DOMAIN, translation_key=unmet, translation_placeholders=PLACEHOLDERS)
    ir.async_delete_issue(hass, DOMAIN, ISSUE_ID)
    if not hass.config_entries.async_loaded_entries(mqtt.DOMAIN):
        raise ConfigEntryNotReady(translation_domain=DOMAIN, translation_key="mqtt_not_ready")

    entry.runtime_data = Runtime(hass, entry, await Storage.async_open(hass))
    await entry.runtime_data.async_start()
    return True


async def async_unload_entry(hass: HomeAssistant, entry: ConfigEntry[Runtime]) -> bool:
    """Unload. All that was started has registered its own end with the entry."""
    # The Repairs outlast a reload of MQTT, so that one which was ignored stays so.
    if entry.disabled_by:
        _withdraw_repairs(hass)
    return True


async def async_remove_entry(hass: HomeAssistant, _entry: ConfigEntry[Runtime]) -> None:
    """Withdraw the Repairs, which nothing would clear, and forget what was stored."""
    _withdraw_repairs(hass)
    await (await Storage.async_open(hass)).async_clear()


def _withdraw_repairs(hass: HomeAssistant) -> None:
    for domain, issue_id in list(ir.async_get(hass).issues):
        if domain == DOMAIN:
            ir.async_delete_issue(hass, DOMAIN, issue_id)
