#!/usr/bin/env bash
# Checks the two ways to get Fissura that are too slow for ctest: the Debian package, and
# FetchContent from this repository's last commit. It installs and removes the package, so run it
# as root, after cmake/bootstrap.sh test. With the argument `package` it checks only the first.
set -euo pipefail
source=$(realpath "$(dirname "${BASH_SOURCE[0]}")/..")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# Prints the n-th block of a language in doc/api.md.
api_block() {
  awk -v fence='```'"$1" -v n="$2" '/^```$/ {on = 0} on; $0 == fence && ++seen == n {on = 1}' \
    "$source/doc/api.md"
}

build_and_run() {
  api_block cpp 1 >"$1/main.cc"
  cmake -G Ninja -S "$1" -B "$1/build" -DCMAKE_BUILD_TYPE=Release --log-level WARNING
  cmake --build "$1/build" --parallel "$(nproc)" | tail -n 1
  "$1/build/my_model"
}

cpack --config "$source/build/CPackConfig.cmake" -B .
apt-get install --yes --no-install-recommends ./fissura_*.deb
/usr/bin/fissura run /usr/share/fissura/examples/tunnel/quick.yaml | tail -n 1
mkdir installed fetched
api_block cmake 1 >installed/CMakeLists.txt
build_and_run installed
apt-get remove --yes fissura
[[ ${1:-} != package ]] || exit 0

api_block cmake 2 | sed "s|REPOSITORY_URL|file://$source|; s|GIT_TAG main|GIT_TAG $(git -C "$source" rev-parse HEAD)|" >fetch.cmake
api_block cmake 1 | sed "s|^find_package.*|include($work/fetch.cmake)|" >fetched/CMakeLists.txt
build_and_run fetched
