"""The Repairs that can be carried out here: retiring a dead scanner, and forgetting a hub that is gone."""

from __future__ import annotations

import asyncio
import json
import secrets
from typing import TYPE_CHECKING, Any, Final

import probatio
from homeassistant.components import mqtt
from homeassistant.components.repairs import RepairsFlow
from homeassistant.core import callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import issue_registry as ir
from homeassistant.util.json import json_loads_object

from .const import DOMAIN

if TYPE_CHECKING:
    from homeassistant.components.repairs import RepairsFlowResult
    from homeassistant.core import HomeAssistant

ANSWER_SECONDS: Final = 10
SCANNER: Final = "scanner"


async def async_create_fix_flow(_hass: HomeAssistant, _issue_id: str, data: dict[str, Any] | None) -> RepairsFlow:
    """Return the flow for one of the hub's Repairs."""
    data = data or {}
    return RetireFlow(data["hub"], json.loads(data["scanners"])) if "scanners" in data else ForgetHubFlow(data["hub"])


class HubFlow(RepairsFlow):
    """One form, with the Repair's own words, whose button gives a scanner or a hub up."""

    def __init__(self, base_topic: str) -> None:
        """Prepare for the hub with this base topic."""
        self._base_topic = base_topic

    def _form(self, fields: dict[Any, Any]) -> RepairsFlowResult:
        issue = ir.async_get(self.hass).async_get_issue(DOMAIN, self.issue_id)
        words = issue.translation_placeholders if issue else None
        return self.async_show_form(
            step_id="confirm", data_schema=probatio.Schema(fields), description_placeholders=words
        )


class RetireFlow(HubFlow):
    """Has the hub stop waiting for a scanner."""

    def __init__(self, base_topic: str, scanners: list[str]) -> None:
        """Prepare for these dead scanners."""
        super().__init__(base_topic)
        self._scanners = scanners

    async def async_step_init(self, _user_input: dict[str, Any] | None = None) -> RepairsFlowResult:
        """Ask, and which scanner if several have this fault."""
        several = len(self._scanners) > 1
        return self._form({probatio.Required(SCANNER): probatio.In(self._scanners)} if several else {})

    async def async_step_confirm(self, user_input: dict[str, Any] | None = None) -> RepairsFlowResult:
        """Retire it."""
        if user_input is None:
            return await self.async_step_init()
        try:
            is_retired = await self._async_retire(user_input.get(SCANNER, self._scanners[0]))
        except (HomeAssistantError, TimeoutError):
            is_retired = False
        return self.async_create_entry(data={}) if is_retired else self.async_abort(reason="no_answer")

    async def _async_retire(self, name: str) -> bool:
        transaction = secrets.token_hex(8)
        outcome: asyncio.Future[bool] = self.hass.loop.create_future()
        subscribed = asyncio.Event()

        @callback
        def take(message: mqtt.ReceiveMessage) -> None:
            if transaction in str(message.payload) and not outcome.done():
                outcome.set_result(json_loads_object(message.payload).get("status") == "ok")

        topic = f"{self._base_topic}/bridge/response/scanner/retire"
        stops = [
            await mqtt.async_subscribe(self.hass, topic, take),
            mqtt.async_on_subscribe_done(self.hass, topic, 0, subscribed.set),
        ]
        try:
            async with asyncio.timeout(ANSWER_SECONDS):
                await subscribed.wait()
                request = json.dumps({"name": name, "transaction": transaction})
                await mqtt.async_publish(self.hass, f"{self._base_topic}/bridge/request/scanner/retire", request)
                return await outcome
        finally:
            for stop in stops:
                stop()


class ForgetHubFlow(HubFlow):
    """Clears the messages by which a hub is known. One that starts again sends them anew."""

    async def async_step_init(self, _user_input: dict[str, Any] | None = None) -> RepairsFlowResult:
        """Ask."""
        return self._form({})

    async def async_step_confirm(self, user_input: dict[str, Any] | None = None) -> RepairsFlowResult:
        """Forget it."""
        if user_input is None:
            return await self.async_step_init()
        try:
            for leaf in ("proxies", "integration"):
                await mqtt.async_publish(self.hass, f"{self._base_topic}/bridge/{leaf}", "", retain=True)
        except HomeAssistantError:
            return self.async_abort(reason="no_answer")
        return self.async_create_entry(data={})
