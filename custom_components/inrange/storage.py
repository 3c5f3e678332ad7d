"""What the integration remembers across restarts."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Final

from homeassistant.helpers.storage import Store

from .const import DOMAIN

if TYPE_CHECKING:
    from homeassistant.core import HomeAssistant

STORAGE_VERSION: Final = 1
SAVE_DELAY: Final = 1


class Storage:
    """The file `.storage/inrange`."""

    def __init__(self, store: Store[dict[str, Any]], stored: dict[str, Any]) -> None:
        """Take what has been read."""
        self._store = store
        # The people who are to get each tracker once it exists, by its unique id.
        self.owed: dict[str, list[str]] = stored.get("owed", {})
        # The area that each device was last put in, by its id.
        self.placed: dict[str, str] = stored.get("placed", {})

    @classmethod
    async def async_open(cls, hass: HomeAssistant) -> Storage:
        """Return the one instance, which outlasts a reload of the entry and so any save that is still to come."""
        if DOMAIN not in hass.data:
            store: Store[dict[str, Any]] = Store(hass, STORAGE_VERSION, DOMAIN)
            hass.data[DOMAIN] = cls(store, await store.async_load() or {})
        storage: Storage = hass.data[DOMAIN]
        return storage

    def changed(self) -> None:
        """Save soon."""
        self._store.async_delay_save(self._content, SAVE_DELAY)

    async def async_clear(self) -> None:
        """Forget everything, and delete the file."""
        self.owed.clear()
        self.placed.clear()
        await self._store.async_remove()

    def _content(self) -> dict[str, Any]:
        return {"owed": self.owed, "placed": self.placed}
