#!/usr/bin/env bash
# Runs a command on this repository's last commit, in a Debian release with nothing installed:
#
#     tests/on_bare_debian.sh trixie cmake/bootstrap.sh test
#
# It needs root and mmdebstrap. The system stays in /var/tmp/fissura-RELEASE, with the build in its
# /fissura; remove that folder to start from nothing again.
set -euo pipefail
if (($# < 2)); then
  echo "Usage: tests/on_bare_debian.sh bookworm|trixie COMMAND..." >&2
  exit 2
fi
release=$1
system=/var/tmp/fissura-$release
repository=$(realpath "$(dirname "${BASH_SOURCE[0]}")/..")

if [[ ! -d $system/fissura/.git ]]; then
  rm -rf --one-file-system "$system"
  mmdebstrap --variant=apt "$release" "$system" http://deb.debian.org/debian
  git init --quiet "$system/fissura"
fi
git -C "$system/fissura" fetch --quiet "$repository" HEAD
git -C "$system/fissura" reset --quiet --hard FETCH_HEAD
cp --dereference /etc/resolv.conf /etc/hosts "$system/etc"

# In a mount namespace of its own, so that nothing stays mounted.
export system
unshare --mount --mount-proc="$system/proc" bash -ec '
  for folder in dev sys; do mount --rbind "/$folder" "$system/$folder"; done
  unshare --root="$system" --wd=/fissura \
    env --ignore-environment PATH=/usr/bin:/usr/sbin HOME=/root LANG=C.UTF-8 "$@"' bare "${@:2}"
