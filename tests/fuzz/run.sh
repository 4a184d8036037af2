#!/usr/bin/env bash
# Fuzzes parsers under the address and undefined-behaviour sanitizers.
# Usage: tests/fuzz/run.sh [SECONDS [PARSER...]]. Needs clang, libclang-rt-dev and libomp-dev.
# A crash is left in build-fuzz/; once it is fixed, add it to tests/io/damaged_input_test.cpp.
set -euo pipefail
cd "$(dirname "$0")/../.."
seconds=${1:-600}
parsers=("${@:2}")
[ ${#parsers[@]} -gt 0 ] || parsers=(csv matrix_market npy problem mps sdpa state)

cmake -S . -B build-fuzz -G Ninja -DCMAKE_CXX_COMPILER=clang++ -DCMAKE_BUILD_TYPE=None \
  -DSVIP_BUILD_FUZZER=ON \
  -DSVIP_BUILD_TESTS=OFF -DSVIP_BUILD_BENCHMARKS=OFF -DSVIP_BUILD_COMMAND=OFF \
  -DCMAKE_CXX_FLAGS="-O1 -g1 -Wno-pass-failed -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize=null -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS"
cmake --build build-fuzz --parallel "$(nproc)"

seed() {
  case $1 in
    csv) cp data/matrices/*.csv "$2" && printf 'T\n"";a;b\na;1;0,5%%\nb;NA;1\n' >"$2/semicolons" ;;
    matrix_market) cp data/inequalities/*.mtx "$2" &&
      printf '%%%%MatrixMarket matrix array real symmetric\n2 2\n1\n2\n3\n' >"$2/array" ;;
    npy) printf "\x93NUMPY\x01\x00\x3a\x00{'descr': '<f4', 'fortran_order': False, 'shape': (1, 1)} abcd" >"$2/one" ;;
    problem) for file in data/inequalities/*.json; do grep -v '"about"' "$file" >"$2/${file##*/}"; done ;;
    mps) cp data/programs/*.qps "$2" ;;
    sdpa) cp data/programs/*.dat-s "$2" ;;
    state) printf 'svip state 1 2\n%048d' 0 >"$2/two" ;;
  esac
}

for parser in "${parsers[@]}"; do
  corpus=build-fuzz/corpus/$parser
  mkdir -p "$corpus"
  seed "$parser" "$corpus"
  SVIP_PARSER=$parser OMP_NUM_THREADS=1 build-fuzz/svip_fuzz "$corpus" -max_total_time="$seconds" \
    -max_len=2048 -timeout=10 -dict=tests/fuzz/words.dict -artifact_prefix="build-fuzz/$parser-"
done
