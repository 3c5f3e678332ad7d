"""Shows the hubs' problems as Repairs, and a hub that has stopped."""

from __future__ import annotations

import json
import re
import time
from typing import TYPE_CHECKING, Any, Final

from homeassistant.helpers import issue_registry as ir

from .const import DOMAIN

if TYPE_CHECKING:
    from homeassistant.core import HomeAssistant

    from .hubs import Hub
    from .messages import HubProblem

HUB_STOPPED: Final = "hub_stopped"
RETIRE: Final = "scanner_down"
# A restart or an update of the hub takes less than this many seconds.
STOPPED_AFTER: Final = 120
# A hub sends its health every minute. One that lost power together with the broker is still shown as online.
SILENT_AFTER: Final = 190
# A hub that has just started has found its problems again within this many seconds.
FINDING_AGAIN: Final = 20
MARKUP: Final = re.compile(r"[\\`*\[\]<>~|#&@]|(?<![^\W_])_|_(?![^\W_])|:(?=//)|(?<=www)\.")


def as_markdown(text: str) -> str:
    """Return text that shows as it is. Only the hub's own marks around commands and settings are kept."""
    parts = re.split(r"(?<!\S)(`[^`]+`)", " ".join(text.split()))
    return "".join(part if index % 2 else MARKUP.sub(r"\\\g<0>", part) for index, part in enumerate(parts))


def _has_stopped(hub: Hub) -> bool:
    now = time.monotonic()
    return now - hub.heard_at >= SILENT_AFTER if hub.is_online else now - hub.since >= STOPPED_AFTER


def _issue_of(problem: HubProblem) -> dict[str, Any]:
    return {
        "translation_key": RETIRE if problem.retire else "problem",
        "translation_placeholders": {"title": problem.title, "detail": as_markdown(problem.detail)},
        "is_fixable": bool(problem.retire),
        "severity": ir.IssueSeverity.ERROR if problem.is_error else ir.IssueSeverity.WARNING,
    }


def show_problems(hass: HomeAssistant, base_topic: str, hub: Hub) -> None:
    """Bring one hub's Repairs in line with what it says."""
    manifest = hub.manifest if hub.is_online else None
    stopped_id = f"{base_topic}/{HUB_STOPPED}"
    wanted = set()
    for problem in manifest.problems if manifest else ():
        issue_id = f"{base_topic}/{problem.code}/{problem.subject}"
        wanted.add(issue_id)
        data: dict[str, Any] = {"hub": base_topic, "scanners": json.dumps(problem.retire)}
        page = manifest and manifest.page
        ir.async_create_issue(hass, DOMAIN, issue_id, data=data, learn_more_url=page or None, **_issue_of(problem))
    has_stopped = hub.is_inrange and _has_stopped(hub)
    if has_stopped:
        wanted.add(stopped_id)
        ir.async_create_issue(
            hass,
            DOMAIN,
            stopped_id,
            data={"hub": base_topic},
            is_fixable=True,
            severity=ir.IssueSeverity.ERROR,
            translation_key=HUB_STOPPED,
            translation_placeholders={"base_topic": as_markdown(base_topic)},
        )
    # Deleting a Repair forgets that it was ignored, so a restart of the hub or of MQTT must not do that.
    is_settled = has_stopped or not hub.is_inrange or (hub.is_online and time.monotonic() - hub.since >= FINDING_AGAIN)
    for (domain, issue_id), issue in list(ir.async_get(hass).issues.items()):
        is_outdated = domain == DOMAIN and (issue.data or {}).get("hub") == base_topic and issue_id not in wanted
        if is_outdated and (is_settled or (hub.is_online and issue_id == stopped_id)):
            ir.async_delete_issue(hass, DOMAIN, issue_id)
