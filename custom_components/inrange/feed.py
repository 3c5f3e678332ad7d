"""Collects one scanner's adverts into batches."""

from __future__ import annotations

import secrets
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Final

from .adverts import esphome_address_type, rebuild
from .const import PROTOCOL_VERSION

if TYPE_CHECKING:
    from bleak.backends.device import BLEDevice
    from homeassistant.components.bluetooth import BaseHaScanner, BluetoothServiceInfoBleak

    from .identity import Identity

# An address that has been silent for this many seconds may be someone coming home.
NEW_AFTER: Final = 10.0
# A proxy stops its scan for a moment when it changes mode or connects to a device. Longer than this is a fault.
FAILED_AFTER: Final = 2.0
# The most bytes of adverts in a batch, and the most that JSON adds to the data of each.
LARGEST_BATCH: Final = 290_000
ADVERT_OVERHEAD: Final = 50
NO_RSSI: Final = -127


@dataclass(slots=True)
class _Waiting:
    """The repeats of one advert, which are sent as one with their mean RSSI."""

    device: BLEDevice
    time: float
    rssi_sum: int = 0
    readings: int = 0


class Feed:
    """One run of batches. All times are seconds on the Bluetooth integration's monotonic clock."""

    def __init__(self, identity: Identity, scanner: BaseHaScanner | None, now: float) -> None:
        """Start with what is heard from now on. `scanner` is None for one that is not connected."""
        self.identity = identity
        self.scanner = scanner
        self.gap = False
        self.has_new_address = False
        self.seq = 0
        self._run = secrets.token_hex(6)
        self._waiting: dict[tuple[str, bytes], _Waiting] = {}
        self._size = 0
        self._connecting = False
        self._heard_at: float | None = None
        self._polled_at = self._pruned_at = self._scanning_at = now
        # Each address's latest advert. What the scanner holds already is old, or was restored from disk.
        self._latest: dict[str, tuple[float, bytes | None]] = {}
        if scanner:
            history = scanner.serialize_discovered_devices()
            for address, time in history.discovered_device_timestamps.items():
                if time >= now:
                    self._latest[address] = (time, history.discovered_device_raw[address])

    def take(self, info: BluetoothServiceInfoBleak) -> None:
        """Take an advert that has just been heard."""
        data = rebuild(info.advertisement, info.address) if info.raw is None else info.raw
        self._add(info.address, info.device, info.rssi, info.time, data)

    def poll(self, now: float) -> None:
        """Take the adverts that no callback has told of, as Home Assistant keeps most of Apple's from them."""
        if not (scanner := self.scanner):
            return
        # Both modes are None on a proxy too old to report its state.
        if scanner.current_mode is not None or scanner.requested_mode is None:
            self._scanning_at = now
        self._connecting |= scanner.connections_in_progress() > 0
        since, self._polled_at = self._polled_at, now
        history = scanner.serialize_discovered_devices()
        for address in [address for address, time in history.discovered_device_timestamps.items() if time >= since]:
            time, raw = history.discovered_device_timestamps[address], history.discovered_device_raw[address]
            latest = self._latest.get(address)
            # Adverts that a proxy sent together have the same time.
            if latest and latest[0] == time and raw in (latest[1], None):
                continue
            device, advertisement = history.discovered_device_advertisement_datas[address]
            data = rebuild(advertisement, address) if raw is None else raw
            self._add(address, device, advertisement.rssi, time, data)
        if now - self._pruned_at > NEW_AFTER:
            self._pruned_at = now
            self._latest = {address: last for address, last in self._latest.items() if now - last[0] < NEW_AFTER}

    def batch(self, room: str, now: float) -> dict[str, Any]:
        """Return the next batch. Poll first, since it vouches for all that was heard up to the last advert."""
        typed = self.identity.kind == "esphome"
        batch = {
            "version": PROTOCOL_VERSION,
            "name": self.identity.name,
            "room": room,
            "proxy": self.identity.kind,
            "address": self.identity.source,
            "rssi_offset": 0,
            "run": self._run,
            "seq": self.seq,
            "t": round(now * 1000),
            "adverts": [
                (
                    address,
                    esphome_address_type(advert.device) if typed else None,
                    round(advert.rssi_sum / advert.readings, 1) if advert.readings else 0,
                    round((now - advert.time) * 1000),
                    data.hex(),
                )
                for (address, data), advert in self._waiting.items()
            ],
        }
        if self._heard_at is not None:
            batch["proven"] = round((now - self._heard_at) * 1000)
        if fault := self.fault(now):
            batch["fault"] = fault
        if self._connecting:
            batch["connecting"] = True
        if self.gap:
            batch["gap"] = True
        self.seq += 1
        self._waiting = {}
        self._size = 0
        self.gap = self.has_new_address = self._connecting = False
        return batch

    def fault(self, now: float) -> str | None:
        """Return what Home Assistant knows to be wrong with the scanner. What silence means is for the hub to say."""
        if not self.scanner:
            return "disconnected"
        return "failed" if now - max(self._scanning_at, self._heard_at or 0) > FAILED_AFTER else None

    def _add(self, address: str, device: BLEDevice, rssi: int, time: float, data: bytes) -> None:
        latest = self._latest.get(address)
        if latest is None or time - latest[0] > NEW_AFTER:
            self.has_new_address = True
        self._latest[address] = (time, data)

        # An advert moves to the end when it repeats, so that the hub reads an address's newest payload last.
        advert = self._waiting.pop((address, data), None)
        if advert is None:
            self._size += 2 * len(data) + ADVERT_OVERHEAD
            if self._size > LARGEST_BATCH:
                self.gap = True
                return
            advert = _Waiting(device, time)
        self._waiting[address, data] = advert
        advert.time = time
        if rssi and NO_RSSI < rssi < 0:
            advert.rssi_sum += rssi
            advert.readings += 1
        if self._heard_at is None or time > self._heard_at:
            self._heard_at = time
