#!/usr/bin/env bash
# Builds the release archive, and prints its path: scripts/release.sh [OUTPUT_FOLDER]
# With TIGHTPACK set to the path of a command that is built already, it packs that one.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
PATH=$PATH:${CARGO_HOME:-$HOME/.cargo}/bin
output=${1:-$root/target/dist}

stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
if [[ -z ${TIGHTPACK:-} ]]; then
  cargo install --locked --path "$root/driver" --root "$stage/built" >&2
  TIGHTPACK=$stage/built/bin/tightpack
fi

version=$("$TIGHTPACK" --version)
name=tightpack-${version#tightpack }-$(uname -m)-linux
"$root/scripts/install.sh" "$TIGHTPACK" "$stage/$name"

mkdir -p "$output"
tar --create --gzip --directory="$stage" --sort=name --owner=0 --group=0 --numeric-owner "$name" >"$stage/archive"
mv "$stage/archive" "$output/$name.tar.gz"
echo "$output/$name.tar.gz"
