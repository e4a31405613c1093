#!/usr/bin/env bash
# Checks the ways to get Fissura that are too slow for ctest: the Debian `package`, and from this
# repository's last commit `pip`, Python's source `archive` and `fetch` (FetchContent); by default all.
# It installs and removes the package, so run it as root, after cmake/bootstrap.sh test and tools.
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

# With this Python, outside the checkout, a case must give the command line's results.
compare_with_command_line() {
  cp "$source/examples/reactivation/reactivation.yaml" .
  "$source/build/bin/fissura" run reactivation.yaml --quiet
  env -u PYTHONPATH "$1" - <<'PYTHON'
import fissura, numpy
slip = fissura.run("reactivation.yaml").probes["slip"]
expected = numpy.genfromtxt("reactivation_results/probes.csv", delimiter=",", names=True)["slip"]
numpy.testing.assert_array_equal(slip, expected)
print(fissura.__file__, "with NumPy", numpy.__version__, "equals the command line")
PYTHON
}

check_package() {
  cpack --config "$source/build/CPackConfig.cmake" -B .
  apt-get install --yes --no-install-recommends ./fissura_*.deb
  /usr/bin/fissura run /usr/share/fissura/examples/dam/dam.yaml | tail -n 1
  compare_with_command_line /usr/bin/python3
  mkdir installed
  api_block cmake 1 >installed/CMakeLists.txt
  build_and_run installed
  apt-get remove --yes fissura
}

check_pip() {
  /usr/bin/python3 -m venv environment
  environment/bin/pip install "git+file://$source"
  compare_with_command_line environment/bin/python
}

check_archive() {
  /usr/bin/python3 -m venv from_archive
  from_archive/bin/pip install build
  git clone --quiet "$source" clone
  from_archive/bin/python -m build --sdist --outdir . clone
  from_archive/bin/pip install fissura-*.tar.gz
  compare_with_command_line from_archive/bin/python
}

check_fetch() {
  mkdir fetched
  api_block cmake 2 |
    sed "s|REPOSITORY_URL|file://$source|; s|GIT_TAG main|GIT_TAG $(git -C "$source" rev-parse HEAD)|" >fetch.cmake
  api_block cmake 1 | sed "s|^find_package.*|include($work/fetch.cmake)|" >fetched/CMakeLists.txt
  build_and_run fetched
}

(($#)) || set -- package pip archive fetch
for way; do
  "check_$way"
done
