"""Publishes through Home Assistant's MQTT connection, and drops what cannot go out now."""

from __future__ import annotations

import logging
from typing import TYPE_CHECKING, Any, Final

from homeassistant.components import mqtt
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.json import json_bytes

if TYPE_CHECKING:
    from collections.abc import Iterable

    from homeassistant.config_entries import ConfigEntry
    from homeassistant.core import HomeAssistant

_LOGGER = logging.getLogger(__name__)

# The most messages on one topic that may wait for a slow link. Home Assistant's own would have to wait behind them.
MOST_UNSENT: Final = 2


class Publisher:
    """Old adverts are of no use, so nothing is kept for later. A hub notices a lost batch by its number."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry) -> None:
        """Tie what is being sent to the entry, so that unloading ends it."""
        self.dropped = 0
        self._hass = hass
        self._entry = entry
        self._unsent: dict[str, int] = {}

    def send(self, roots: Iterable[str], leaf: str, message: dict[str, Any]) -> None:
        """Publish a message below each of these topics."""
        payload = json_bytes(message)
        for root in roots:
            topic = f"{root}/{leaf}"
            if self._unsent.get(topic, 0) >= MOST_UNSENT:
                self.dropped += 1
            else:
                self._entry.async_create_background_task(self._hass, self._publish(topic, payload), topic)

    def tell(self, topic: str, message: dict[str, Any]) -> None:
        """Publish a message that a later one does not make up for. It still goes out while Home Assistant stops."""
        self._hass.async_create_task(self._publish(topic, json_bytes(message)))

    async def _publish(self, topic: str, payload: bytes) -> None:
        self._unsent[topic] = self._unsent.get(topic, 0) + 1
        try:
            await mqtt.async_publish(self._hass, topic, payload)
        except HomeAssistantError as error:
            self.dropped += 1
            _LOGGER.debug("Dropped a message on %s: %s", topic, error)
        finally:
            self._unsent[topic] -= 1
            if not self._unsent[topic]:
                del self._unsent[topic]
