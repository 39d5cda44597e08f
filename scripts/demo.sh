#!/usr/bin/env bash
# Builds and runs one particle program in C, C++ and Rust, each in four storages. Then runs the SPH solver.
set -euo pipefail
cd "$(dirname "$0")/.."

count=${1:-4000000}
steps=10
storages=(double float mantissa23 narrow)
declare -A labels=([double]=double [float]=float [mantissa23]='23 bits' [narrow]=narrow)
declare -A mantissas=([double]=52 [float]=23 [mantissa23]=23 [narrow]=10)
if [[ $# -gt 1 || ! $count =~ ^[1-9][0-9]*$ ]]; then
  echo "usage: scripts/demo.sh [PARTICLES]" >&2
  exit 2
fi

scripts/setup.sh
source scripts/rust.sh
# The plugin is the same in both profiles. CI sets this, to reuse the command that its tests have built.
profile=${TIGHTPACK_DEMO_PROFILE:-release}
cargo build --profile "$profile" --locked
built=${CARGO_TARGET_DIR:-target}/${profile/#dev/debug}
tightpack=$built/tightpack
clang=$("$tightpack" cc -print-prog-name=clang)
work=$(mktemp -d "$built/demo.XXXXXX")
trap 'rm -r "$work"' EXIT

echo "Building cases/demo/particles.{c,cpp,rs} for this machine."
# Rust never fuses a multiplication and an addition, so C must not either if the results are to be the same.
flags=(-O3 -march=native -ffp-contract=off -Wno-unknown-attributes)
rust_flags=(-Copt-level=3 -Ctarget-cpu=native --edition 2024)
rust_flags+=(--extern "tightpack=$built/libtightpack.rlib" -L "$built/deps")
for storage in "${storages[@]}"; do
  case $storage in
    double | float) c=("$clang") cxx=("$clang++") rust=(rustc) ;;
    *) c=("$tightpack" cc) cxx=("$tightpack" c++) rust=("$tightpack" rustc) ;;
  esac
  "${c[@]}" "${flags[@]}" -std=c23 "-DSTORAGE_${storage^^}" cases/demo/particles.c -lm -o "$work/C-$storage"
  "${cxx[@]}" "${flags[@]}" -std=c++20 "-DSTORAGE_${storage^^}" cases/demo/particles.cpp -o "$work/C++-$storage"
  "${rust[@]}" "${rust_flags[@]}" --cfg "storage=\"$storage\"" cases/demo/particles.rs -o "$work/Rust-$storage"
done
"$clang" -O2 -std=c23 cases/demo/compare.c -o "$work/compare"

row() {
  printf '%-9s %-8s %15s %12s %9s %9s %14s\n' "$@"
}

# Prints the value of an expression: calculate FORMAT EXPRESSION
calculate() {
  LC_ALL=C awk "BEGIN { printf \"$1\", $2 }"
}

fail() {
  echo "error: $1" >&2
  exit 1
}

printf '\n%s particles, %s steps of drift and kick\n\n' "$count" "$steps"
row language storage bytes/particle 'peak memory' time speed-up 'largest error'
declare -A digests
for language in C C++ Rust; do
  for storage in "${storages[@]}"; do
    label=${labels[$storage]}
    env time -f %M -o "$work/peak" "$work/$language-$storage" "$count" "$steps" "$work/results" >"$work/report"
    read -r bytes seconds <"$work/report"
    [[ $storage != double ]] || baseline=$seconds
    [[ -e $work/reference ]] || ln "$work/results" "$work/reference"
    # A velocity stays below 1, so rounding it to M bits moves it by at most 2^-(M + 2), at the start and in
    # each step. The errors that reach it through accelerations and positions add less than as much again.
    tolerance=$(calculate %g "($steps + 1) / 2 ^ (${mantissas[$storage]} + 1)")
    error=$("$work/compare" "$work/reference" "$work/results" "$tolerance") ||
      fail "the results of the $language program ($label) are off by $error, and may be by $tolerance"
    row "$language" "$label" "$bytes" "$(($(<"$work/peak") / 1024)) MiB" "$(calculate '%.3f s' "$seconds")" \
      "$(calculate %.2f "$baseline / $seconds")" "$error"
    digest=$(sha256sum <"$work/results")
    [[ $digest == "${digests[$storage]:=$digest}" ]] || fail "the C and $language programs ($label) disagree"
    rm "$work/results"
  done
done
cat <<'END'

The stock compilers build double and float. Narrow has 32-bit positions and 16-bit floats; the others keep
their positions in doubles. All compute in double. The speed-up is over double, and the error is against it,
over all positions and velocities. In each storage, the three languages give the same bits.
END

printf '\nThe Noh implosion in the SPH solver, at 23 mantissa bits\n\n'
TIGHTPACK=$(realpath "$tightpack") scripts/sph.sh run noh --precision m23 --resolution 64 --t-end 0.2 --check \
  --out "$(mktemp -d "$built/noh.XXXXXX")"
