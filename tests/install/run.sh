#!/usr/bin/env bash
# Uses svip as an outsider would: installed, fetched from git, and from its Debian package.
# Usage: tests/install/run.sh BUILD_DIR. FetchContent gets the last commit.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
build=$(cd "$1" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cp -r "$root/tests/install/consumer" "$root/tests/install/optional" "$work"
cd "$work"

build_consumer() {
  cmake -S consumer -B "$1" "${@:2}" >/dev/null
  cmake --build "$1" --parallel "$(nproc)" >/dev/null
  "$1/consumer"
}

echo "find_package, from a prefix that has been moved"
cmake --install "$build" --prefix "$work/first" >/dev/null
mv first prefix
build_consumer found -DCMAKE_PREFIX_PATH="$work/prefix"
# Too little for the buffers that OpenBLAS maps before main, even on two processors.
(ulimit -v 260000 && timeout -s KILL 60 found/consumer)

echo "find_package, with a dependency missing"
configure_optional() {
  cmake -S optional -B optional-build -DCMAKE_PREFIX_PATH="$work/prefix" -U 'CMAKE_DISABLE_*' "$@" >/dev/null
}
configure_optional -DLANGUAGE=NONE -DEXPECTED=OFF
configure_optional -DLANGUAGE=CXX -DEXPECTED=ON
for dependency in OpenMP OpenBLASOpenMP Armadillo SuiteSparseParts fmt ZLIB pugixml WorkbookParts; do
  configure_optional -DEXPECTED=OFF "-DCMAKE_DISABLE_FIND_PACKAGE_$dependency=ON"
done
if cmake -S consumer -B required -DCMAKE_PREFIX_PATH="$work/prefix" \
  -DCMAKE_IGNORE_PREFIX_PATH='/;/usr' >required.log 2>&1; then
  echo "REQUIRED must fail without the dependencies" >&2
  exit 1
fi
grep -q 'install libopenblas-openmp-dev' required.log

echo "pkg-config"
pc_file=$(find prefix -name svip.pc)
read -ra flags < <(PKG_CONFIG_PATH=$(dirname "$pc_file") pkg-config --cflags --libs svip)
c++ -std=c++20 consumer/main.cpp "${flags[@]}" -o by-pkg-config
./by-pkg-config

echo "FetchContent"
build_consumer fetched -DCMAKE_UNITY_BUILD_BATCH_SIZE=0 -DSVIP_GIT_URL="file://$root" -DSVIP_GIT_TAG="$(git -C "$root" rev-parse HEAD)"
if find fetched/_deps/svip-build -name 'svip_tests*' -o -name 'svip_bench*' | grep .; then
  echo "FetchContent must not build our tests or benchmarks" >&2
  exit 1
fi

echo "the Debian package"
cpack --config "$build/CPackConfig.cmake" -B package >/dev/null
depends=$(dpkg-deb --field package/svip_*.deb Depends)
[[ $depends == *libopenblas0-openmp* && $depends == *libamd* ]]
dpkg-deb --extract package/svip_*.deb unpacked
unpacked/usr/bin/svip calibrate unpacked/usr/share/doc/svip/data/matrices/stressed.csv \
  -o valid.csv --json >result.json
grep -q '"distance": 0.97979' result.json # 0.4 sqrt(6)
unpacked/usr/bin/svip --version >version.txt
grep 'threading: OpenMP' version.txt
