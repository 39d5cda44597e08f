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
prefix=$stage/$name
mkdir -p "$prefix"/{bin,include,lib/cmake/tightpack,share/doc/tightpack} \
  "$prefix"/share/{bash-completion/completions,zsh/site-functions,fish/vendor_completions.d}

install -m 755 "$TIGHTPACK" "$prefix/bin/tightpack"
for link in tightpack-cc tightpack-c++ {,tightpack-}clang-scan-deps-22.1; do
  ln -s tightpack "$prefix/bin/$link"
done
cp "$root"/runtime-c/*.h "$prefix/include"
cp "$root"/cmake/*.cmake "$prefix/lib/cmake/tightpack"
"$TIGHTPACK" completions bash >"$prefix/share/bash-completion/completions/tightpack"
"$TIGHTPACK" completions zsh >"$prefix/share/zsh/site-functions/_tightpack"
"$TIGHTPACK" completions fish >"$prefix/share/fish/vendor_completions.d/tightpack.fish"
find "$root" -mindepth 1 -maxdepth 1 \( -name README.md -o -name 'LICENSE-*' -o -name docs -o -name examples \) \
  -exec cp -r {} "$prefix/share/doc/tightpack" \;

mkdir -p "$output"
# The examples may have been built in place.
tar --create --gzip --directory="$stage" --sort=name --owner=0 --group=0 --numeric-owner \
  --exclude=target --exclude=build --exclude='*.o' --exclude=particles "$name" >"$stage/archive"
mv "$stage/archive" "$output/$name.tar.gz"
echo "$output/$name.tar.gz"
