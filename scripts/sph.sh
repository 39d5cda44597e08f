#!/usr/bin/env bash
# Builds the SPH demonstrator at one precision, and runs it. `scripts/sph.sh --help` lists the commands.
# TIGHTPACK names a tightpack command to build with, instead of the one in this checkout.
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
manifest=(--manifest-path "$root/sph/Cargo.toml")
target=$(realpath --canonicalize-missing "${CARGO_TARGET_DIR:-$root/sph/target}")
common=("${manifest[@]}" --target-dir "$target" --release --locked)
builds=$target/bin

help() {
  cat <<'END'
usage: scripts/sph.sh COMMAND [--precision P] [--rounding R] [OPTIONS]

Commands (the first four take --help):
  run PROBLEM     Run noh, sedov, sod, orbit or an HDF5 file, and write final.hdf5 and pictures
  check SNAPSHOT  Compare noh, sedov or sod with the exact solution; fail if it is off
  plot SNAPSHOT   Draw the pictures of a snapshot
  experiments     Rerun the paper's experiments
  build           Build the solver, and print its path
  test, lint      Run the tests; check the format and run clippy

Options that choose the build:
  --precision f64|m23|m10|mixed           How particles are stored [default: m23]
  --rounding truncate|nearest|stochastic  How a store rounds [default: truncate]

Examples:
  scripts/sph.sh run noh --precision m23 --resolution 128 --t-end 0.1 --out noh --ranks 2
  scripts/sph.sh run noh/final.hdf5 --t-end 0.2 --out later
  scripts/sph.sh experiments accuracy --out docs/sph --page docs/sph-experiments.md
  scripts/sph.sh experiments orbit ping-pong throughput scaling --out docs/sph --page docs/performance.md
END
}

usage() {
  echo "error: $1" >&2
  exit 2
}

precision=m23
rounding=truncate
arguments=()
while [[ $# -gt 0 ]]; do
  case $1 in
    --precision=* | --rounding=*) set -- "${1%%=*}" "${1#*=}" "${@:2}" ;;
    --precision | --rounding)
      [[ $# -gt 1 ]] || usage "$1 needs a value"
      printf -v "${1#--}" %s "$2"
      shift 2
      ;;
    *)
      arguments+=("$1")
      shift
      ;;
  esac
done
set -- "${arguments[@]}"
[[ $precision =~ ^(f64|m23|m10|mixed)$ ]] || usage "--precision is '$precision'; choose f64, m23, m10 or mixed"
[[ $rounding =~ ^(truncate|nearest|stochastic)$ ]] ||
  usage "--rounding is '$rounding'; choose truncate, nearest or stochastic"
[[ $precision != f64 || $rounding == truncate ]] || usage "f64 keeps every bit, so it takes no --rounding"
chosen=$precision
[[ $rounding == truncate ]] || chosen+=-$rounding

# Runs cargo with the plugin.
packing() {
  if [[ -z ${TIGHTPACK:-} ]]; then
    cargo build --manifest-path "$root/Cargo.toml" --release --locked --quiet
    TIGHTPACK=${CARGO_TARGET_DIR:-$root/target}/release/tightpack
  fi
  "$TIGHTPACK" cargo "$@"
}

# Makes $builds/sph-NAME for each NAME, which is a precision, or a precision and a rounding: m10-nearest.
build() {
  local name word features
  mkdir -p "$builds"
  for name in "$@"; do
    [[ -e $builds/sph-$name ]] || echo "Building the solver at $name. The first build takes a few minutes." >&2
    features=
    for word in ${name/-/ }; do
      [[ $word == f64 || $word == m23 ]] || features+=sph-solver/$word,
    done
    # Cargo has one place for the program, so builds take turns until theirs is copied.
    {
      flock 9
      if [[ $name == f64 ]]; then
        # The same source without the plugin. A setting of its own keeps this build beside the packed ones.
        cargo build "${common[@]}" --quiet --config profile.release.package.tightpack.codegen-units=1
      else
        packing build "${common[@]}" --quiet --features "$features"
      fi
      cmp --silent "$target/release/sph" "$builds/sph-$name" ||
        cp --remove-destination "$target/release/sph" "$builds/sph-$name"
    } 9>"$builds/.lock"
  done
}

case ${1:-} in
  run | check | plot | experiments | build | test | lint) ;;
  -h | --help | help)
    help
    exit
    ;;
  *)
    help >&2
    echo >&2
    usage "${1:+"there is no command '$1'; "}choose one of the commands above"
    ;;
esac

"$root/scripts/setup.sh" --sph >&2
# shellcheck source=scripts/rust.sh
source "$root/scripts/rust.sh"
case $1 in
  build)
    [[ $# -eq 1 ]] || usage "build takes only --precision and --rounding"
    build "$chosen"
    echo "$builds/sph-$chosen"
    ;;
  test)
    build f64 m10 m23
    # A program that one test starts would inherit the lock on a file that another has open.
    HDF5_USE_FILE_LOCKING=FALSE SPH_BUILDS=$builds packing test "${common[@]}" --no-fail-fast "${@:2}"
    ;;
  lint)
    cargo fmt "${manifest[@]}" --check -p sph -p sph-analysis -p sph-files -p sph-solver
    cargo clippy "${common[@]}" --quiet --all-targets -- --deny warnings
    ;;
  experiments)
    build f64 m23 m10 mixed m10-nearest m10-stochastic
    exec "$builds/sph-m23" "$@"
    ;;
  *)
    build "$chosen"
    exec "$builds/sph-$chosen" "$@"
    ;;
esac
