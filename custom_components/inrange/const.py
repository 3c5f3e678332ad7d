"""Constants of the inrange integration."""

from typing import Final

DOMAIN: Final = "inrange"
PROTOCOL_VERSION: Final = 1
# Every unique id and device identifier of inrange's starts with this.
OWN_PREFIX: Final = "inrange"
# A hub takes names of 210 UTF-16 units, and a character can need two.
LONGEST_NAME: Final = 80
DEEPEST_BASE_TOPIC: Final = 4

# The first release that tells of every advert. Older ones pass on only what has changed at the strongest scanner.
# hacs.json names it too. Older releases must still be able to import these modules, or they could not explain that.
OLDEST_CORE: Final = (2026, 10)
