"""Learns from retained messages which hubs there are, which are online, and what each wants."""

from __future__ import annotations

import logging
import re
import time
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Final

from homeassistant.components import mqtt
from homeassistant.core import callback

from .messages import HubManifest, async_subscribe_below_hubs, parse_manifest, parse_message

if TYPE_CHECKING:
    from collections.abc import Callable

    from homeassistant.config_entries import ConfigEntry
    from homeassistant.core import HomeAssistant

_LOGGER = logging.getLogger(__name__)

# Anyone on the broker can write these messages, so all that they fill is bounded.
MOST_REMEMBERED: Final = 256
MOST_TOPICS: Final = 8
LONGEST_TOPIC: Final = 256
# A broker hangs up on a client that publishes to a wildcard or a control character. Topics with $ are its own.
RESERVED: Final = re.compile(r"^\$|[+#]")


def requested_topic(payload: str | bytes | bytearray) -> str | None:
    """Return the topic that a hub asks for, or None if this is no valid request."""
    topic = parse_message(payload).get("topic")
    if not isinstance(topic, str):
        return None
    valid = 0 < len(topic) <= LONGEST_TOPIC and topic.isprintable() and not RESERVED.search(topic)
    return topic if valid else None


def is_from_hub(payload: str | bytes | bytearray) -> bool:
    """Return whether this is a hub's request or its manifest."""
    return requested_topic(payload) is not None or parse_manifest(payload) is not None


@dataclass(slots=True)
class Hub:
    """What is known under one base topic. A hub of 1.1.0 has no manifest. Times are monotonic seconds."""

    forward_to: str | None = None
    manifest: HubManifest | None = None
    is_online: bool = False
    since: float = field(default_factory=time.monotonic)
    heard_at: float = field(default_factory=time.monotonic)

    @property
    def is_inrange(self) -> bool:
        """Other programs have a bridge/state too."""
        return self.forward_to is not None or self.manifest is not None


class Hubs:
    """The hubs on the broker, by their base topics."""

    def __init__(self, hass: HomeAssistant) -> None:
        """Prepare, without subscribing."""
        self.all: dict[str, Hub] = {}
        # The topic that each hub which is online wants its batches under.
        self.online: dict[str, str] = {}
        self._hass = hass
        self._forwarding_listeners: list[Callable[[], None]] = []
        self._listeners: list[Callable[[str], None]] = []
        self._warned = False

    @property
    def topics(self) -> list[str]:
        """The topics to send to. Hubs may share one."""
        return list(dict.fromkeys(self.online.values()))[:MOST_TOPICS]

    @property
    def manifests(self) -> dict[str, HubManifest]:
        """The manifests of the hubs that are online."""
        found = [(base, hub.manifest) for base, hub in self.all.items() if hub.manifest and hub.is_online]
        return dict(found[:MOST_TOPICS])

    def on_forwarding(self, listener: Callable[[], None]) -> None:
        """Call `listener` whenever `online` has changed."""
        self._forwarding_listeners.append(listener)

    def on_message(self, listener: Callable[[str], None]) -> None:
        """Call `listener` with a hub's base topic at each of its retained messages, changed or not."""
        self._listeners.append(listener)

    async def async_subscribe(self, entry: ConfigEntry) -> None:
        """Follow the broker until the entry is unloaded."""
        entry.async_on_unload(mqtt.async_subscribe_connection_status(self._hass, self._on_connection))
        for leaf in ("proxies", "integration", "state", "health"):
            await async_subscribe_below_hubs(self._hass, entry, f"bridge/{leaf}", self._on_message)

    @callback
    def _on_message(self, message: mqtt.ReceiveMessage) -> None:
        base_topic, _, leaf = message.topic.rsplit("/", 2)
        if base_topic not in self.all and (leaf == "health" or len(self.all) >= MOST_REMEMBERED):
            return
        hub = self.all.setdefault(base_topic, Hub())
        hub.heard_at = time.monotonic()
        if leaf == "health":
            return
        was_inrange = hub.is_inrange
        if leaf == "proxies":
            hub.forward_to = requested_topic(message.payload)
        elif leaf == "integration":
            hub.manifest = parse_manifest(message.payload)
        elif hub.is_online != (message.payload == b"online"):
            hub.is_online, hub.since = not hub.is_online, hub.heard_at
        if leaf != "state" and message.payload and not is_from_hub(message.payload):
            self._warn(message.topic)
        if was_inrange or hub.is_inrange:
            for listener in self._listeners:
                listener(base_topic)
        if not hub.is_inrange and not hub.is_online:
            del self.all[base_topic]
        self._update()

    def _warn(self, topic: str) -> None:
        if not self._warned:
            self._warned = True
            _LOGGER.warning(
                "Ignoring the message on %r, which is no request of a hub that this version knows. "
                "If it is from inrange, update this integration to the hub's version",
                topic,
            )

    @callback
    def _on_connection(self, connected: bool) -> None:
        # The broker sends what still holds when the connection is back.
        if not connected:
            self.all.clear()
            self._update()

    def _update(self) -> None:
        online = {base: hub.forward_to for base, hub in self.all.items() if hub.forward_to and hub.is_online}
        if online != self.online:
            self.online = online
            for listener in self._forwarding_listeners:
                listener()
