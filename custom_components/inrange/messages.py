"""Reads what hubs send. Anyone on the broker can write it, so nothing in it is trusted."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Final

from homeassistant.components import mqtt
from homeassistant.core import callback
from homeassistant.util.json import json_loads_object

from .const import DEEPEST_BASE_TOPIC, PROTOCOL_VERSION

if TYPE_CHECKING:
    from collections.abc import Callable

    from homeassistant.config_entries import ConfigEntry
    from homeassistant.core import HomeAssistant

LONGEST_MESSAGE: Final = 200_000
LONGEST_TEXT: Final = 2000
MOST_REPAIRS: Final = 30
MOST_TEXTS: Final = 500
PAGE: Final = re.compile(
    r"(?:https?|homeassistant)://(?:[\w.-]+|\[[0-9a-f:]+\])(?::\d{1,5})?(?:/[\w./%~-]*)?", re.ASCII
)


@dataclass(frozen=True, slots=True)
class HubProblem:
    """A problem that the hub wants shown as a Repair."""

    code: str
    subject: str
    title: str
    detail: str
    is_error: bool
    retire: list[str]


@dataclass(frozen=True, slots=True)
class HubManifest:
    """A hub's retained word to this integration."""

    page: str | None
    areas: dict[str, str]
    problems: list[HubProblem]
    sensors: list[str]


async def async_subscribe_below_hubs(
    hass: HomeAssistant, entry: ConfigEntry, leaf: str, handler: Callable[[mqtt.ReceiveMessage], None]
) -> None:
    """Subscribe to a topic below every base topic, until the entry is unloaded."""
    # A reload of MQTT can carry a subscription over to its new client, where it can no longer be ended.
    handlers = [handler]
    entry.async_on_unload(handlers.clear)

    @callback
    def take(message: mqtt.ReceiveMessage) -> None:
        for current in handlers:
            current(message)

    for depth in range(1, DEEPEST_BASE_TOPIC + 1):
        entry.async_on_unload(await mqtt.async_subscribe(hass, f"{'+/' * depth}{leaf}", take, encoding=None))


def parse_message(payload: str | bytes | bytearray) -> dict[str, Any]:
    """Return a message of this version, and else an empty one."""
    try:
        message = json_loads_object(payload[:LONGEST_MESSAGE])
    except ValueError:
        return {}
    return message if message.get("version") == PROTOCOL_VERSION else {}


def text_of(value: object) -> str:
    """Return text of a bounded length, which is empty for any other value."""
    return value[:LONGEST_TEXT] if isinstance(value, str) else ""


def texts_of(value: object) -> list[str]:
    """Return the texts in a list."""
    return [text_of(one) for one in value[:MOST_TEXTS] if text_of(one)] if isinstance(value, list) else []


def records_of(value: object, most: int) -> list[dict[str, Any]]:
    """Return the objects in a list."""
    return [one for one in value[:most] if isinstance(one, dict)] if isinstance(value, list) else []


def parse_manifest(payload: str | bytes | bytearray) -> HubManifest | None:
    """Return a hub's manifest, or None if this is none."""
    message = parse_message(payload)
    areas, page = message.get("areas"), text_of(message.get("page"))
    if not text_of(message.get("gateway")) or not isinstance(areas, dict):
        return None
    return HubManifest(
        page=page if PAGE.fullmatch(page) else None,
        areas={identifier: text_of(area) for identifier, area in areas.items()},
        problems=[
            HubProblem(
                code=text_of(one.get("code")),
                subject=text_of(one.get("subject")),
                title=text_of(one.get("title")),
                detail=text_of(one.get("detail")),
                is_error=one.get("severity") == "error",
                retire=texts_of(one.get("retire")),
            )
            for one in records_of(message.get("repairs"), MOST_REPAIRS)
        ],
        sensors=texts_of(message.get("sensors")),
    )
