"""Answers the hubs' questions."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Final

from homeassistant.core import callback

from .const import OWN_PREFIX, PROTOCOL_VERSION
from .entities import expected_id
from .events import last_event
from .messages import async_subscribe_below_hubs, parse_message, records_of, text_of, texts_of
from .phones import resolve

if TYPE_CHECKING:
    from collections.abc import Callable

    from homeassistant.components.mqtt import ReceiveMessage
    from homeassistant.config_entries import ConfigEntry
    from homeassistant.core import HomeAssistant

    from .publisher import Publisher

REQUEST: Final = "home_assistant/request"
MOST_ENTITIES: Final = 10


async def async_answer_questions(
    hass: HomeAssistant, entry: ConfigEntry, publisher: Publisher, link: Callable[[str, str], bool]
) -> None:
    """Answer until the entry is unloaded. `link` gives the tracker with a unique id to a person."""

    def answer_to(question: dict[str, Any]) -> dict[str, Any] | None:
        unique_id = text_of(question.get("unique_id"))
        match question.get("ask"):
            case "resolve":
                return resolve(hass, texts_of(question.get("addresses")))
            case "last_event":
                return last_event(hass, unique_id)
            case "entity_ids":
                entities = records_of(question.get("entities"), MOST_ENTITIES)
                ids = [
                    expected_id(hass, text_of(one.get("unique_id")), text_of(one.get("default"))) for one in entities
                ]
                return {"entity_ids": ids}
            case "link":
                return {"linked": unique_id.startswith(OWN_PREFIX) and link(unique_id, text_of(question.get("person")))}
        return None

    @callback
    def take(message: ReceiveMessage) -> None:
        question = {} if message.retain else parse_message(message.payload)
        if (answer := answer_to(question)) is not None:
            response = {"version": PROTOCOL_VERSION, "id": text_of(question.get("id")), "answer": answer}
            publisher.tell(f"{message.topic.removesuffix(REQUEST)}home_assistant/response", response)

    await async_subscribe_below_hubs(hass, entry, REQUEST, take)
