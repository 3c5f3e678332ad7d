#!/usr/bin/env bash
# Runs on the images' Node those tests of `npm test` that depend on its version: the ones with processes, sockets and
# native addons. The pure tests and the simulator only compute.
set -euo pipefail
. "$(dirname "$0")/image-node.sh"
export PATH=$IMAGE_NODE:$PATH
node --version
TEST_GROUPS=${TEST_GROUPS:-programs,hubs} node_modules/.bin/vitest run --project unit "$@"
