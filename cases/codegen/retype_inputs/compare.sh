#!/usr/bin/env bash
# Usage: compare.sh COMPILER SOURCE FLAGS...
# Checks that a program prints the same after its IR was packed, which is left in packed.ll.
set -euo pipefail
compiler=$1 source=$2
shift 2
"$compiler" "$@" -S -emit-llvm "$source" -o native.ll
tightpack opt native.ll -o packed.ll
"$compiler" native.ll -o native
"$compiler" -O1 packed.ll -o packed
./native >expected
test -s expected
./packed | diff expected -
