"""Diagnostics. They name hubs and scanners, and nothing that was heard."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from homeassistant.config_entries import ConfigEntry
    from homeassistant.core import HomeAssistant

    from .runtime import Runtime


async def async_get_config_entry_diagnostics(_hass: HomeAssistant, entry: ConfigEntry[Runtime]) -> dict[str, Any]:
    """Return who is listening, and what each scanner has sent."""
    runtime: Runtime | None = getattr(entry, "runtime_data", None)
    return runtime.forwarder.diagnostics() if runtime else {}
