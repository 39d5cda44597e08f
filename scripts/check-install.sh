#!/usr/bin/env bash
# Installs the last commit in all three ways, deletes the checkout, and builds the examples with each result.
# It builds tightpack twice, which is too slow for CI.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d "${TMPDIR:-/tmp}/tightpack install XXXXXX")
trap 'rm -rf "$work"' EXIT
cd "$work"
url=file://${work// /%20}/remote.git

git clone --quiet --bare "$root" remote.git
git clone --quiet remote.git checkout
export CARGO_TARGET_DIR=$work/target
cargo install --locked --path checkout/driver --root "from path"
cargo install --locked --git "$url" --root "from git" tightpack-cli
archive=$(checkout/scripts/release.sh "$work")
mkdir "from archive"
tar --extract --file="$archive" --directory="from archive" --strip-components=1
rm -rf checkout "$CARGO_TARGET_DIR"

expect_packed() {
  "$@" | grep -x '16 bytes, x = 3, level = 4'
}

for prefix in "from path" "from git" "from archive"; do
  (
    export PATH=$work/$prefix/bin:$PATH XDG_CACHE_HOME
    # Each installation unpacks its own plugin, here in parallel.
    XDG_CACHE_HOME=$(mktemp -d)
    trap 'rm -rf "$XDG_CACHE_HOME"' EXIT
    cp -r "from archive/share/doc/tightpack" "$prefix/copy"
    cd "$prefix/copy/examples"
    make -j -C make
    expect_packed make/particles
    CC=clang-22 cmake -S cmake -B build -Dtightpack_DIR="$(tightpack cmake-path)"
    cmake --build build --parallel
    expect_packed build/particles
    [[ $prefix != "from git" ]] || sed -i "s|path = \".*\"|git = \"$url\"|" cargo/Cargo.toml
    expect_packed tightpack cargo run --manifest-path cargo/Cargo.toml
    # Another plugin rebuilds the program, also behind a wrapper.
    printf '#!/bin/sh\nexec "$@"\n' >wrapper && chmod +x wrapper
    XDG_CACHE_HOME=$XDG_CACHE_HOME/new RUSTC_WRAPPER=$PWD/wrapper tightpack cargo build --manifest-path cargo/Cargo.toml 2>&1 |
      grep 'Compiling particles'
    tightpack layout cargo | grep ': 16 bytes, 32 unpacked'
    tightpack doctor
  )
  echo "$prefix: ok"
done
