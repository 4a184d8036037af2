#!/usr/bin/env bash
# Builds the R package's tarball, and checks and lints it outside the checkout.
# usage: bindings/r/check.sh BUILD_DIR, a finished tree with -DSVIP_GPL=OFF
set -euo pipefail
package=$(cd "$(dirname "$0")" && pwd)
root=$(cd "$package/../.." && pwd)
SVIP_BUILT_TREE=$(cd "${1:?usage: $0 BUILD_DIR}" && pwd)
export SVIP_BUILT_TREE SVIP_CHECKOUT=$root
"$root/build.sh" install-packages r-base-dev r-cran-rcpp r-cran-matrix r-cran-testthat r-cran-lintr \
  r-cran-glasso r-cran-codetools pkg-config clang-format clang-tidy libomp-14-dev

work=$(mktemp -d)
trap 'wait; rm -rf "$work"' EXIT
cd "$work"

read -ra includes < <(Rscript -e 'cat(paste0("-isystem", c(R.home("include"),
  system.file("include", package = "Rcpp"))), "\n")')
clang-format --dry-run --Werror "$package"/src/*.[ch]pp
clang-tidy --quiet --header-filter=/bindings/r/src/ "$package"/src/*.cpp -- -std=c++20 -fopenmp \
  -I"$root/include" "${includes[@]}" >tidy.log 2>&1 &
tidy_job=$!

echo "CXX20FLAGS = -O0 -Wall -Wextra -Wpedantic -Werror ${includes[*]}" >Makevars
# An empty repository, so that the check needs no network.
mkdir -p src/contrib
touch src/contrib/PACKAGES
echo "options(repos = c(CRAN = 'file://$work'))" >Rprofile
export R_MAKEVARS_USER=$work/Makevars R_PROFILE_USER=$work/Rprofile

R CMD build "$package"
_R_CHECK_TESTS_NLINES_=0 R CMD check --no-manual svip_*.tar.gz || true
if ! grep -Eq '^Status: (OK|[0-9]+ NOTEs?)$' svip.Rcheck/00check.log; then
  cat svip.Rcheck/00install.out
  exit 1
fi
grep FAIL svip.Rcheck/tests/testthat.Rout

# lintr looks for the package's own functions in the installed copy.
R_LIBS=$work/svip.Rcheck Rscript -e 'lints <- lintr::lint_package(commandArgs(TRUE))
  print(lints)
  quit(status = length(lints) > 0)' "$package"

wait "$tidy_job" || {
  cat tidy.log
  exit 1
}
