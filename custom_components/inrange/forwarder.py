"""Sends each scanner's batches while a hub is online, and rests otherwise."""

from __future__ import annotations

from datetime import timedelta
from typing import TYPE_CHECKING, Any, Final

import habluetooth
from homeassistant.components import bluetooth
from homeassistant.const import EVENT_HOMEASSISTANT_STOP
from homeassistant.core import callback
from homeassistant.helpers.event import async_track_time_interval

from .const import PROTOCOL_VERSION
from .feed import Feed
from .identity import area_of, config_entry_of, identify, room_of
from .listener import AdvertListener

if TYPE_CHECKING:
    from datetime import datetime

    from homeassistant.config_entries import ConfigEntry
    from homeassistant.core import CALLBACK_TYPE, Event, HomeAssistant

    from .hubs import Hubs
    from .publisher import Publisher

# A batch with a new address goes out at the next tick, and every scanner sends one at least once a second.
TICK: Final = timedelta(seconds=0.3)
TICKS_A_BATCH: Final = 3
TICKS_AN_ANNOUNCEMENT: Final = 100
# When Home Assistant stands still for this many seconds, proxies run out of room and drop adverts.
BLOCKED_AFTER: Final = 2.0


class Forwarder:
    """Joins the scanners to the hubs."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry, hubs: Hubs, publisher: Publisher) -> None:
        """Prepare, without starting anything."""
        self._hass = hass
        self._entry = entry
        self._hubs = hubs
        self._publisher = publisher
        self._feeds: dict[str, Feed] = {}
        self._listener: AdvertListener | None = None
        self._stops: list[CALLBACK_TYPE] = []
        self._ticks = 0
        self._ticked_at = 0.0
        self._announced = 0
        self._shutting_down = False

    def start(self) -> None:
        """Work until the entry is unloaded."""
        self._entry.async_on_unload(self._stop_sending)
        self._entry.async_on_unload(self._hass.bus.async_listen(EVENT_HOMEASSISTANT_STOP, self._on_shutdown))
        self._hubs.on_forwarding(self._on_hubs)

    def diagnostics(self) -> dict[str, Any]:
        """Describe the hubs and the scanners."""
        now = bluetooth.MONOTONIC_TIME()
        return {
            "hubs_online": self._hubs.online,
            "messages_dropped": self._publisher.dropped,
            "scanners": [
                {
                    "name": feed.identity.name,
                    "kind": feed.identity.kind,
                    "room": room_of(self._hass, feed.identity),
                    "batches": feed.seq,
                    "fault": feed.fault(now),
                }
                for feed in (self._feeds.values() if self._listener else ())
            ],
        }

    @callback
    def _on_shutdown(self, _event: Event) -> None:
        """Stop before Home Assistant hangs up on the proxies, which would be reported as their fault."""
        self._shutting_down = True
        self._stop_sending()

    def _on_hubs(self) -> None:
        if self._shutting_down or not self._hubs.online:
            self._stop_sending()
            return
        if not self._listener:
            self._start_sending()
        self._announce()

    def _start_sending(self) -> None:
        now = self._ticked_at = bluetooth.MONOTONIC_TIME()
        # Scanners from before the pause count as disconnected, unless they are listed.
        self._feeds = {source: Feed(feed.identity, None, now) for source, feed in self._feeds.items()}
        for scanner in bluetooth.async_current_scanners(self._hass):
            self._add(scanner)
        self._forget_deleted()
        self._listener = AdvertListener(self._hass, self._on_advert)
        self._stops = [
            self._listener.stop,
            habluetooth.get_manager().async_register_scanner_registration_callback(self._on_registration, None),
            async_track_time_interval(self._hass, self._tick, TICK, name="inrange"),
        ]

    @callback
    def _stop_sending(self) -> None:
        self._listener = None
        while self._stops:
            self._stops.pop()()

    def _add(self, scanner: bluetooth.BaseHaScanner) -> None:
        names = {feed.identity.name for source, feed in self._feeds.items() if source != scanner.source}
        self._feeds[scanner.source] = Feed(identify(self._hass, scanner, names), scanner, bluetooth.MONOTONIC_TIME())

    def _forget_deleted(self) -> None:
        for source, feed in list(self._feeds.items()):
            if not feed.scanner and not config_entry_of(self._hass, feed.identity):
                del self._feeds[source]

    @callback
    def _on_registration(self, registration: habluetooth.HaScannerRegistration) -> None:
        scanner = registration.scanner
        if registration.event is habluetooth.HaScannerRegistrationEvent.ADDED:
            self._add(scanner)
        elif (feed := self._feeds.get(scanner.source)) and feed.scanner is scanner:
            now = bluetooth.MONOTONIC_TIME()
            feed.poll(now)
            feed.scanner = None
            self._send(feed, now)

    @callback
    def _on_advert(self, info: bluetooth.BluetoothServiceInfoBleak) -> None:
        if feed := self._feeds.get(info.source):
            feed.take(info)

    @callback
    def _tick(self, _time: datetime) -> None:
        now = bluetooth.MONOTONIC_TIME()
        blocked = now - self._ticked_at > BLOCKED_AFTER
        self._ticked_at = now
        self._ticks += 1
        due = self._ticks % TICKS_A_BATCH == 0
        if due:
            self._forget_deleted()
        for feed in self._feeds.values():
            feed.gap |= blocked
            feed.poll(now)
            if due or feed.has_new_address:
                self._send(feed, now)
        routine = self._ticks % TICKS_AN_ANNOUNCEMENT == 0
        if routine or len(self._feeds) != self._announced:
            self._announce()
        if routine and self._listener:
            self._listener.prune()

    def _send(self, feed: Feed, now: float) -> None:
        batch = feed.batch(room_of(self._hass, feed.identity), now)
        if area := area_of(self._hass, feed.identity):
            batch["area"] = area.id
        self._publisher.send(self._hubs.topics, f"{feed.identity.id}/adverts", batch)

    def _announce(self) -> None:
        """Let hubs tell a home without proxies from one without this integration."""
        self._announced = len(self._feeds)
        message = {"version": PROTOCOL_VERSION, "scanners": self._announced}
        self._publisher.send(self._hubs.topics, "home-assistant/integration", message)
