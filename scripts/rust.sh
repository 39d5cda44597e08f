# shellcheck shell=bash
# Sourced by the other scripts: makes `cargo` and `rustc` those of a Rust for which there will be a plugin.
# If the user's is not, it takes another from rustup for this process, and leaves their default alone.

PATH=$PATH:${CARGO_HOME:-$HOME/.cargo}/bin
tested_llvms=$(realpath "$(dirname "${BASH_SOURCE[0]}")/../pass/llvm-config/tested.txt")

# rust_release LLVM: prints a release of Rust that is on that major version, if it is a tested one.
rust_release() {
  sed -n "s/^$1 //p" "$tested_llvms"
}

# Prints the major version of each LLVM that the build will serve. The build cannot be asked, as it may take another Rust.
served_llvms() {
  local entry list=${TIGHTPACK_LLVM:-${LLVM_CONFIG:-$(seq -s : 19 38):llvm-config}} entries
  IFS=:, read -ra entries <<<"$list"
  for entry in "${entries[@]}"; do
    [[ ! $entry =~ ^[0-9]+$ ]] || entry=llvm-config-$entry
    [[ ! -d $entry ]] || entry+=/bin/llvm-config
    if [[ -e $("$entry" --includedir 2>/dev/null)/llvm/IR/Module.h ]]; then "$entry" --version | cut -d . -f 1; fi
  done
}

choose_rust() {
  local oldest=90 served answer llvm major minor release
  served=$(served_llvms | sort -nu)
  answer=$(rustc -vV 2>/dev/null) || return 0
  llvm=$(sed -n 's/^LLVM version: \([0-9]*\).*/\1/p' <<<"$answer")
  minor=$(sed -n 's/^release: 1\.\([0-9]*\).*/\1/p' <<<"$answer")
  # Without any LLVM, the build has the better message.
  if [[ -z $served ]] || { grep -qx "$llvm" <<<"$served" && [[ $minor -ge $oldest ]]; }; then return 0; fi
  release=$(for major in $served; do rust_release "$major"; done | tail -n 1)
  if [[ ${release#1.} -lt $oldest ]] || ! command -v rustup >/dev/null; then
    echo "This script needs Rust 1.$oldest or later, on one of these LLVMs: ${served//$'\n'/ }. Yours is 1.$minor, on LLVM $llvm." >&2
    echo "For C and C++ alone, that is not needed: cargo install --locked --path driver" >&2
    exit 1
  fi
  echo "Your Rust is 1.$minor, on LLVM $llvm. Using Rust $release from rustup instead; your default stays as it is." >&2
  rustup run "$release" rustc --version >/dev/null 2>&1 ||
    rustup toolchain install "$release" --profile minimal --no-self-update >&2
  # The user's rustc may come before rustup's on PATH.
  PATH=$(dirname "$(rustup which --toolchain "$release" rustc)"):$PATH
  export RUSTUP_TOOLCHAIN=$release
}

choose_rust
