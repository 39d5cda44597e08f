#!/usr/bin/env bash
# Times the pass on plain IR at one and at ten times the size, for docs/performance.md.
# Usage: scripts/bench-opt.sh [UNITS]
set -euo pipefail
cd "$(dirname "$0")/.."
units=${1:-500}
tightpack=${TIGHTPACK:-target/release/tightpack}
[[ -n ${TIGHTPACK:-} ]] || cargo build --release --quiet
llvm=$("${LLVM_CONFIG:-llvm-config-22}" --bindir)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

record() {
  echo "struct $1 { double x; MANTISSA double v[2]; RANGE int level; struct $1 *next; };"
}

# Each unit allocates records, links them into a list that all units share, and hands them to the next unit.
chain() {
  record P
  echo "static struct P *head; static void f0(struct P *p, int n) { head = p + n; }"
  for ((i = 1; i <= $1; i++)); do
    echo "static void f$i(struct P *p, int n) { struct P *q = malloc(n * sizeof *q); *q = p[1];"
    echo "  q->v[n & 1] += p->x; q->level = n; q->next = head; head = q; f$((i - 1))(q, n); }"
  done
  echo "int main(int n, char **v) { struct P first[2] = {0}; f$1(first, n); }"
}

# Each unit has a type of its own.
types() {
  for ((i = 1; i <= $1; i++)); do
    record "P$i"
    echo "int f$i(int n) { struct P$i *p = calloc(n, sizeof *p); p[1] = *p; p->v[n & 1] = n; return p[1].level; }"
  done
}

# All units are in one function.
straight() {
  record P
  echo "int main(int n, char **v) { struct P *p = calloc(n, sizeof *p);"
  for ((i = 1; i <= $1; i++)); do
    echo "  if (p->level) { p[1] = *p; p->v[1] += p->x; p++; }"
  done
  echo "}"
}

# The least processor time of three runs, in seconds.
seconds() {
  {
    echo '#include <stdlib.h>'
    echo '#define MANTISSA __attribute__((annotate("tightpack.mantissa", 23)))'
    echo '#define RANGE __attribute__((annotate("tightpack.pack_range", 0, 63)))'
    "$1" "$2"
  } | "$llvm/clang" -x c -c -emit-llvm - -o "$work/input.bc"
  for _ in 1 2 3; do
    "$tightpack" opt "$work/input.bc" -disable-output -time-passes 2>&1 |
      sed -n 's/([^)]*)//g; / tightpack$/p' | awk '{ print $(NF - 2) }'
  done | sort -g | head -n 1
}

printf '%-10s %12s %12s %7s\n' module "$units units" "$((10 * units)) units" ratio
for shape in chain types straight; do
  small=$(seconds "$shape" "$units")
  large=$(seconds "$shape" $((10 * units)))
  awk -v shape="$shape" -v small="$small" -v large="$large" \
    'BEGIN { printf "%-10s %10.3f s %10.3f s %7.1f\n", shape, small, large, large / small }'
done
