"""Finds inrange's own entities, which the MQTT integration has made."""

from __future__ import annotations

from typing import TYPE_CHECKING

from homeassistant.components import mqtt
from homeassistant.core import split_entity_id, valid_entity_id
from homeassistant.helpers import entity_registry as er

from .const import OWN_PREFIX

if TYPE_CHECKING:
    from homeassistant.core import HomeAssistant


def entity_id_of(hass: HomeAssistant, domain: str, unique_id: str) -> str | None:
    """Return the id of one of inrange's entities. Nobody on the broker learns of any other through this."""
    return er.async_get(hass).async_get_entity_id(domain, mqtt.DOMAIN, unique_id) if _is_own(unique_id) else None


def unique_id_of(hass: HomeAssistant, entity_id: str) -> str | None:
    """Return an entity's unique id, if it is inrange's."""
    entry = er.async_get(hass).async_get(entity_id)
    return entry.unique_id if entry and entry.platform == mqtt.DOMAIN and _is_own(entry.unique_id) else None


def expected_id(hass: HomeAssistant, unique_id: str, default: str) -> str:
    """Return the id that an entity has, or would get if it were announced now."""
    if not valid_entity_id(default) or not _is_own(unique_id):
        return default
    domain = split_entity_id(default)[0]
    registry = er.async_get(hass)
    if existing := entity_id_of(hass, domain, unique_id):
        return existing

    def is_free(entity_id: str) -> bool:
        return not registry.async_is_registered(entity_id) and hass.states.async_available(entity_id)

    deleted = registry.deleted_entities.get((domain, mqtt.DOMAIN, unique_id))
    wanted, number = deleted.entity_id if deleted and is_free(deleted.entity_id) else default, 1
    while not is_free(wanted):
        number += 1
        wanted = f"{default}_{number}"
    return wanted


def _is_own(unique_id: str) -> bool:
    return unique_id.startswith(OWN_PREFIX)
