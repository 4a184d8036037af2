#!/usr/bin/env bash
# Fuzzes parsers under the address and undefined-behaviour sanitizers, one on each core.
# Usage: tests/fuzz/run.sh [SECONDS [PARSER...]]. A parser is a folder of tests/fuzz/seeds.
# A crash is left in build-fuzz/; once it is fixed, add it to that folder, which the tests read.
set -euo pipefail
cd "$(dirname "$0")/../.."
seconds=${1:-600}
parsers=("${@:2}")
[ ${#parsers[@]} -gt 0 ] || mapfile -t parsers < <(ls tests/fuzz/seeds)

./build.sh install-packages clang libclang-rt-dev libomp-dev ninja-build
cmake -S . -B build-fuzz -G Ninja -DCMAKE_CXX_COMPILER=clang++ -DCMAKE_BUILD_TYPE=None \
  -DSVIP_BUILD_FUZZER=ON \
  -DSVIP_BUILD_TESTS=OFF -DSVIP_BUILD_BENCHMARKS=OFF -DSVIP_BUILD_COMMAND=OFF \
  -DCMAKE_CXX_FLAGS="-O1 -g1 -Wno-pass-failed -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize=null -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS"
cmake --build build-fuzz --parallel "$(nproc)"

fuzz() {
  local seconds=$1 parser=$2 status=0
  local log=build-fuzz/$parser.log
  mkdir -p "build-fuzz/corpus/$parser"
  # The examples that have a seed's extension are seeds too.
  for seed in "tests/fuzz/seeds/$parser"/*; do
    find data -mindepth 2 -name "*.${seed##*.}" -exec cp {} "build-fuzz/corpus/$parser" \;
  done
  SVIP_PARSER=$parser OMP_NUM_THREADS=1 build-fuzz/svip_fuzz "build-fuzz/corpus/$parser" \
    "tests/fuzz/seeds/$parser" -max_total_time="$seconds" -max_len=2048 -timeout=10 \
    -dict=tests/fuzz/words.dict -artifact_prefix="build-fuzz/$parser-" 2>"$log" || status=1
  echo "$parser: $(tail -n 1 "$log") ($log)"
  return $status
}
export -f fuzz
printf '%s\n' "${parsers[@]}" | xargs -P "$(nproc)" -n 1 bash -c 'fuzz "$@"' fuzz "$seconds"
