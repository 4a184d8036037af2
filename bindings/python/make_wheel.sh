#!/usr/bin/env bash
# Makes a wheel that needs no Debian package, from the libraries of a tree that was configured with
# -DSVIP_GPL=OFF. Only the extension is compiled. It prints the wheel's path.
# Usage: bindings/python/make_wheel.sh BUILD_DIR OUTPUT_DIR. PYTHON names the interpreter.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
root=$here/../..
build=$(cd "$1" && pwd)
python=${PYTHON:-python3}

"$root/build.sh" install-packages python3-dev python3-venv
work=$build/python-$("$python" -c 'import sysconfig; print(sysconfig.get_config_var("SOABI"))')
[ -x "$work/tools/bin/pip" ] || "$python" -m venv "$work/tools"
export PATH=$work/tools/bin:$PATH # auditwheel runs patchelf
rm -rf "$work/plain" "$work/repaired"
{
  pip install --quiet --disable-pip-version-check --no-compile -c "$here/constraints.txt" \
    scikit-build-core nanobind auditwheel patchelf
  pip wheel --quiet --disable-pip-version-check --no-deps --no-build-isolation -w "$work/plain" \
    --config-settings build-dir="$work/extension" \
    --config-settings cmake.define.SVIP_BUILT_TREE="$build" "$root"
  auditwheel repair -w "$work/repaired" "$work"/plain/*.whl 2>"$work/repair.log" ||
    { cat "$work/repair.log"; exit 1; }
} >&2
mkdir -p "$2"
cp "$work"/repaired/*.whl "$2"
echo "$2/$(basename "$work"/repaired/*.whl)"
