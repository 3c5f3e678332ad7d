"""Forwards the states of the motion sensors and doors that each hub asks for."""

from __future__ import annotations

import asyncio
import contextlib
import secrets
from typing import TYPE_CHECKING, Final

from homeassistant.const import STATE_OFF, STATE_ON

from .const import PROTOCOL_VERSION

if TYPE_CHECKING:
    from collections.abc import Iterable

    from homeassistant.core import HomeAssistant, State

    from .hubs import Hubs
    from .publisher import Publisher

# However busy the sensors are, a hub gets no more than one message in this many seconds.
SOONEST: Final = 0.25
# The states are repeated this often, which shows the hub that they are being watched.
REPEAT: Final = 10


class SensorFeed:
    """Each message has all the states and a number, so a hub notices a lost one and is whole again with the next."""

    def __init__(self, hass: HomeAssistant, hubs: Hubs, publisher: Publisher) -> None:
        """Prepare. `async_run` does the sending."""
        self.wanted: set[str] = set()
        self._hass = hass
        self._hubs = hubs
        self._publisher = publisher
        self._allowed: set[str] = set()
        self._run = secrets.token_hex(4)
        self._numbers: dict[str, int] = {}
        # What a sensor has shown since the last message, if that is over already. A quick door must not be missed.
        self._passing: dict[str, str] = {}
        self._outdated = asyncio.Event()

    def allow(self, entity_ids: Iterable[str]) -> None:
        """Take note of which sensors there are, and of what the hubs want. Nobody on the broker learns of any other."""
        self._allowed = set(entity_ids)
        self.wanted = {one for manifest in self._hubs.manifests.values() for one in manifest.sensors} & self._allowed
        self._outdated.set()

    def changed(self, entity_id: str, old: State | None, new: State | None) -> None:
        """Take note of a change of a wanted sensor."""
        state = new.state if new else ""
        if old and old.state == state:
            return
        if state != STATE_OFF and self._passing.get(entity_id) != STATE_ON:
            self._passing[entity_id] = state
        self._outdated.set()

    async def async_run(self) -> None:
        """Send until cancelled."""
        while True:
            self._outdated.clear()
            self._send()
            await asyncio.sleep(SOONEST)
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(REPEAT):
                    await self._outdated.wait()

    def _send(self) -> None:
        present = {one: state.state for one in self.wanted if (state := self._hass.states.get(one))}
        states = {**present, **self._passing}
        if states != present:
            self._outdated.set()
        self._passing = {}
        manifests = self._hubs.manifests
        self._numbers = {base: self._numbers.get(base, 0) + 1 for base, one in manifests.items() if one.sensors}
        for base_topic, number in self._numbers.items():
            own = [one for one in manifests[base_topic].sensors if one in self._allowed]
            lists = {word: [one for one in own if states.get(one) == word] for word in (STATE_ON, STATE_OFF)}
            message = {"version": PROTOCOL_VERSION, "run": self._run, "number": number, **lists}
            self._publisher.send([base_topic], "home_assistant/sensors", message)
