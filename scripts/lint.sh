#!/usr/bin/env bash
# Checks the format of all Rust, C, C++ and shell sources, and lints them. Runs every check, even after a failure.
set -euo pipefail
cd "$(dirname "$0")/.."

llvm=22
source scripts/rust.sh
bin=$("${LLVM_CONFIG:-llvm-config-$llvm}" --bindir)
include=$("${LLVM_CONFIG:-llvm-config-$llvm}" --includedir)
failed=()

# Runs a command on the files that match some patterns: each PATTERN... -- COMMAND...
each() {
  local patterns=()
  while [[ $1 != -- ]]; do
    patterns+=("$1")
    shift
  done
  # The cases in cases/refuse are wrong on purpose.
  git ls-files -z --cached --others --exclude-standard -- "${patterns[@]}" ':!cases/refuse' |
    xargs -0 --no-run-if-empty --max-procs="$(nproc)" -I{} "${@:2}"
}

check() {
  local name=$1 start=$SECONDS
  shift
  "$@" || failed+=("$name")
  echo "$name: $((SECONDS - start)) s"
}

tidy=("$bin/clang-tidy" --quiet "{}" --)

check rustfmt cargo fmt --all --check
check "rustfmt of cases" each 'cases/*.rs' -- rustfmt --edition 2024 --check {}
check clang-format each '*.c' '*.cpp' '*.h' '*.hpp' -- "$bin/clang-format" --dry-run --Werror {}
check shellcheck each '*.sh' .ci/run -- shellcheck --external-sources {}
check clippy cargo clippy --locked --quiet --workspace --all-targets --all-features -- --deny warnings
check "the SPH solver" scripts/sph.sh lint
# clippy has run the build script that generates rust.h.
generated=$(find "${CARGO_TARGET_DIR:-target}" -path '*/build/tightpack-clang-*/out/rust.h' -printf '%T@ %h\n' |
  sort -n | tail -n 1 | cut -d ' ' -f 2-)
check "clang-tidy of the plugin" each annotate/clang/cpp/all.cpp 'pass/*.cpp' -- \
  "${tidy[@]}" -std=c++20 -fno-access-control -fno-rtti -fno-exceptions -DNDEBUG -isystem "$include" -isystem "$generated"
# The cases in cases/codegen are left out: most need the flags and the files that their RUN lines make.
# clang-tidy does not load the plugin, so these stand in for it.
read -ra mpi <<<"$(mpicc.mpich -show | grep -o -e '-I[^ ]*' | sed 's/^-I/-isystem/' | xargs)"
read -ra hdf5 <<<"$(pkg-config --cflags hdf5-serial | sed 's/-I/-isystem/g')"
programs=(-w -fopenmp -Iruntime-c "${mpi[@]}" "${hdf5[@]}" -DMPICH_SKIP_MPICXX
  -D__MPI_ATTRIBUTES_LANGUAGE_EXTENSION__ '-Dmap_mpi_datatype(...)=unused')
skipped=(':!cases/codegen' ':!cases/mpi/refused.*' ':!cases/mpi/bodies.cpp')
check "clang-tidy of C programs" each 'cases/*.c' 'examples/*.c' 'driver/*.c' "${skipped[@]}" -- "${tidy[@]}" -std=c23 "${programs[@]}"
check "clang-tidy of C++ programs" each 'cases/*.cpp' "${skipped[@]}" -- "${tidy[@]}" -std=c++23 "${programs[@]}"
mapfile -t python < <(git ls-files '*.py')
check mypy mypy --strict --ignore-missing-imports --cache-dir=/dev/null "${python[@]}"

if [[ ${#failed[@]} -gt 0 ]]; then
  printf 'failed: %s\n' "${failed[@]}" >&2
  exit 1
fi
