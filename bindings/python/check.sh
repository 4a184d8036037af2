#!/usr/bin/env bash
# Lints the Python package, makes its wheel, and tests that in a fresh environment outside the checkout.
# Usage: bindings/python/check.sh BUILD_DIR, a finished tree that was configured with -DSVIP_GPL=OFF.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
root=$(cd "$here/../.." && pwd)
build=$(cd "$1" && pwd)
work=$(mktemp -d)
trap 'wait; rm -rf "$work"' EXIT
unset PYTHONPATH LD_LIBRARY_PATH
step() { printf 'python: %s (%d s in)\n' "$1" "$SECONDS"; }
bin=$work/venv/bin
install() {
  "$bin/pip" install --quiet --disable-pip-version-check --no-compile -c "$here/constraints.txt" "$@"
}

"$root/build.sh" install-packages python3-dev python3-venv clang-tidy libomp-14-dev
step "wheel, beside ruff and mypy"
CXXFLAGS="${CXXFLAGS:-} -Werror" "$here/make_wheel.sh" "$build" "$work" >/dev/null &
wheel_job=$!
"${PYTHON:-python3}" -m venv "$work/venv"
install ruff mypy pytest pandas scipy statsmodels cvxpy
cd "$root"
"$bin/ruff" check --no-cache bindings/python
"$bin/ruff" format --no-cache --check bindings/python
"$bin/mypy" --cache-dir "$build/mypy-cache" bindings/python/svip
wait "$wheel_job"

step "clang-tidy"
include() { "$build"/python-*/tools/bin/python -c "import nanobind, sysconfig; print($1)"; }
printf '#include "%s" // NOLINT\n' "$here"/src/*.cpp >"$work/all.cpp" # Armadillo is parsed once
clang-tidy --quiet --config-file=.clang-tidy --header-filter=/bindings/python/src/ "$work/all.cpp" -- \
  -std=c++20 -fopenmp -Iinclude -I"$here/src" -isystem "$(include 'nanobind.include_dir()')" \
  -isystem "$(include 'sysconfig.get_path("include")')"

step "what the wheel loads"
cd "$work"
install --no-index svip-*.whl
extension=$("$bin/python" -c 'import _svip; print(_svip.__file__)')
cmake -DBINARY="$extension" -P "$root/cmake/CheckLicences.cmake"
# These are what the manylinux standard promises, and what Debian's apt itself needs.
ldd "$extension" >loaded.txt
if grep '=>' loaded.txt | grep -v '/svip.libs/' |
  grep -Ev '^\s*lib(c|m|dl|rt|pthread|stdc\+\+|gcc_s|z)\.so'; then
  echo "the wheel must hold the libraries above" >&2
  exit 1
fi

step "tests"
PYTHONPYCACHEPREFIX=$work/bytecode "$bin/pytest" --quiet -p no:cacheprovider "$here/tests"
step "done"
