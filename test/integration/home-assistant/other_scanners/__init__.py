"""Scanners that are no ESPHome proxies, for the tests. Each is made when an event first has it hear something."""

import contextlib

import bleak
from bleak.backends.device import BLEDevice
from bleak.exc import BleakError
from habluetooth import get_manager
from homeassistant.components import bluetooth
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.helpers.typing import ConfigType


class Adapter(bluetooth.BaseHaScanner):
    """Like an adapter that is read through D-Bus, it has no bytes and keeps no history."""

    def hear(self, address: str, data: bytes) -> None:
        """Report an advert with this manufacturer data."""
        device = BLEDevice(address, address.replace(":", "-"), {})
        now = bluetooth.MONOTONIC_TIME()
        info = bluetooth.BluetoothServiceInfoBleak(
            device.name or "", address, -70, {0xFFFF: data}, {}, [], self.source, device, None, self.connectable, now, 4
        )
        get_manager().scanner_adv_received(info)


class Remote(bluetooth.BaseHaRemoteScanner):
    """Like a Shelly, it cannot connect to devices and does not know the types of addresses."""

    def hear(self, address: str, data: bytes) -> None:
        """Report an advert with these bytes."""
        self._async_on_raw_advertisement(address, -70, data, {}, bluetooth.MONOTONIC_TIME())


async def async_setup(hass: HomeAssistant, _config: ConfigType) -> bool:
    """Wait for events."""
    scanners: dict[str, Adapter | Remote] = {}

    @callback
    def hear(event: Event) -> None:
        source, name = event.data["source"], event.data["name"]
        if source not in scanners:
            scanners[source] = (Adapter if name.startswith("hci") else Remote)(source, name)
            bluetooth.async_register_scanner(hass, scanners[source])
        for address, data in event.data["adverts"]:
            scanners[source].hear(address, bytes.fromhex(data))

    async def connect(event: Event) -> None:
        """Try to reach a device, as a lock's integration does."""
        device = bluetooth.async_ble_device_from_address(hass, event.data["address"]) or event.data["address"]
        with contextlib.suppress(BleakError):
            await bleak.BleakClient(device).connect()

    hass.bus.async_listen("hear", hear)
    hass.bus.async_listen("connect", connect)
    return True
