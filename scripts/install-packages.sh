#!/usr/bin/env bash
# Installs these Debian packages, unless all of them are there.
set -euo pipefail

# Only one installation can run at a time, and two checks may ask at once.
exec 9>"${TMPDIR:-/tmp}/proviso-packages.lock"
flock 9

if [ "$(dpkg-query --show --showformat '${Status}\n' "$@" 2>/dev/null | grep -c 'ok installed')" != $# ]; then
  as_root=$([ "$(id -u)" = 0 ] || echo sudo)
  $as_root apt-get update
  $as_root env DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends "$@"
fi
