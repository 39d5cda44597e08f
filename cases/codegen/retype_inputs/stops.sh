#!/usr/bin/env bash
# Usage: stops.sh COMPILER SOURCE MESSAGE FLAGS...
# Checks that a program prints the same after its IR was packed, and that it stops with MESSAGE if it gets an argument.
# From optimised IR it may also be refused, or print the same with the argument.
set -euo pipefail
compiler=$1 source=$2 message=$3
shift 3
trap 'echo "failed with $*" >&2' ERR
compare=$(dirname "$0")/compare.sh

"$compare" "$compiler" "$source" -w "$@"
not --crash ./packed far 2>errors
grep "$message" errors

if ! "$compare" "$compiler" "$source" -w -O2 "$@" 2>errors; then
  grep 'error: .*cannot ' errors
elif ./packed far >found 2>errors; then
  ./native far | diff - found
else
  grep "$message" errors
fi
