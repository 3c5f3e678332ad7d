#!/bin/sh
# publish-addon.sh FOLDER VERSION: pushes FOLDER as the next commit of origin's branch `addon`.
# The branch holds nothing else, because Supervisor takes every config.yaml in a repository for a manifest.
set -eu
GIT_DIR=$(git rev-parse --absolute-git-dir)
GIT_INDEX_FILE=$(mktemp -d)/index
export GIT_DIR GIT_INDEX_FILE
parent=
if git ls-remote --exit-code origin refs/heads/addon >/dev/null; then
  git fetch --quiet origin addon
  parent="-p $(git rev-parse FETCH_HEAD)"
fi
git -C "$1" --work-tree=. add --all --force .
commit=$(git -c user.name=inrange -c user.email=inrange@invalid commit-tree $parent -m "Release $2" "$(git write-tree)")
git push --quiet origin "$commit:refs/heads/addon"
