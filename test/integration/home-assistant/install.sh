#!/usr/bin/env bash
# Installs every release of Home Assistant Core that the suite runs against.
set -euo pipefail
. "$(dirname "$0")/rig.sh"
for release in "${RELEASES[@]}"; do use_core "$release"; done
