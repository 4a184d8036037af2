#!/usr/bin/env bash
# Installs missing Debian packages, builds what is needed in build/, and runs it.
set -euo pipefail
root=$(cd "$(dirname "$0")" && pwd)
build=$root/build

usage() {
  cat >&2 <<'TEXT'
usage: ./build.sh run ARGS...       the svip command
       ./build.sh mpi P ARGS...     svip-mpi on P processes of this machine
       ./build.sh test [ARGS...]    the tests; ARGS go to ctest
       ./build.sh wheel            a Python wheel that needs no Debian package; prints its path
       ./build.sh bench [ARGS...]   the benchmarks; ARGS go to Google Benchmark
       ./build.sh table [MAX_N]     the paper's Table 1, beside our counts
       ./build.sh peers NAME ARGS...  bench/peers/NAME.py: calibration, control, denoising, dependent,
                                      game, mpi, obstacle, pagerank, precision, programs,
                                      python_calls or robust_pca
       ./build.sh install-packages NAME...
TEXT
  exit 2
}

install_packages() {
  command -v dpkg-query >/dev/null || return 0 # elsewhere, CMake says what is missing
  local missing=() as_root=() package
  for package in "$@"; do
    [[ $(dpkg-query -W -f='${db:Status-Abbrev}' "$package" 2>/dev/null) == ii* ]] || missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  echo "build.sh: installing ${missing[*]}" >&2
  [ "$(id -u)" -eq 0 ] || as_root=(sudo)
  "${as_root[@]}" apt-get update >&2 </dev/null
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y --no-install-recommends "${missing[@]}" >&2 </dev/null
}

make_targets() {
  install_packages g++ make cmake libarmadillo-dev libopenblas-openmp-dev libsuitesparse-dev \
    libcli11-dev nlohmann-json3-dev libfmt-dev zlib1g-dev libpugixml-dev libminizip-dev \
    libxlsxwriter-dev libboost-test-dev libbenchmark-dev
  if [ ! -f "$build/Makefile" ] && [ ! -f "$build/build.ninja" ]; then
    cmake -S "$root" -B "$build" ${without_gpl:+-DSVIP_GPL=OFF} >&2
  fi
  # Progress is shown only when something is compiled.
  cmake --build "$build" --parallel "$(nproc)" --target "$@" </dev/null |
    sed -u '/Built target\|no work to do\|Re-checking globbed/d' >&2
}

# An earlier build may not have found it.
install_mpi() {
  install_packages openmpi-bin libopenmpi-dev libscalapack-openmpi-dev
  if [ -f "$build/CMakeCache.txt" ] && [ ! -d "$build/lib/CMakeFiles/svip_mpi.dir" ]; then
    cmake -S "$root" -B "$build" >&2
  fi
}

# The usual tree serves if it has no GPL code.
make_wheel() (
  grep -qs '^SVIP_GPL:BOOL=OFF' "$build/CMakeCache.txt" || build=$root/build-no-gpl
  without_gpl=1 make_targets svip_command
  "$root/bindings/python/make_wheel.sh" "$build" "$root/dist"
)

[ $# -gt 0 ] || usage
action=$1
shift
case $action in
  run)
    make_targets svip_command
    exec "$build/svip" "$@"
    ;;
  mpi)
    [ $# -gt 1 ] || usage
    install_mpi
    make_targets svip_mpi
    exec mpirun --quiet --allow-run-as-root --oversubscribe --mca btl self,vader --mca pml ob1 \
      --mca oob_tcp_if_include lo -n "$1" "$build/svip-mpi" "${@:2}"
    ;;
  test)
    install_packages python3 procps
    install_mpi
    make_targets svip_tests svip_snippets released_program
    exec ctest --test-dir "$build" --output-on-failure --no-tests=error --parallel "$(nproc)" "$@"
    ;;
  wheel) make_wheel ;;
  bench)
    make_targets svip_bench
    exec "$build/bench/svip_bench" "$@"
    ;;
  table)
    make_targets paper_table
    exec "$build/bench/paper_table" "$@"
    ;;
  peers)
    [ $# -gt 0 ] || usage
    make_targets svip_command
    [ "$1" != control ] || make_targets resolves
    if [ "$1" = mpi ]; then
      install_packages time
      install_mpi
      make_targets svip_mpi
    fi
    install_packages python3-venv
    [ "$1" != calibration ] || install_packages r-base-core r-cran-matrix
    [ "$1" != precision ] || install_packages r-base-core r-cran-glasso
    [ -d "$build/venv" ] || python3 -m venv "$build/venv"
    "$build/venv/bin/pip" install --quiet -r "$root/bench/peers/requirements.txt" >&2
    if [ "$1" = python_calls ]; then
      install_packages r-base-dev r-cran-matrix python3-dev
      make_targets calls
      "$build/venv/bin/pip" install --quiet -c "$root/bindings/python/constraints.txt" cvxpy rpy2 >&2
      "$build/venv/bin/pip" install --quiet --force-reinstall --no-deps "$(make_wheel)" >&2
    fi
    exec "$build/venv/bin/python" "$root/bench/peers/$1.py" "${@:2}"
    ;;
  install-packages) install_packages "$@" ;;
  *) usage ;;
esac
