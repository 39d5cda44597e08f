# shellcheck shell=bash
# Sourced by the other scripts: makes `cargo` and `rustc` those of a Rust for which there will be a plugin.
# If the user's is not, it takes another from rustup for this process, and leaves their default alone.

PATH=$PATH:${CARGO_HOME:-$HOME/.cargo}/bin

# Prints the major version of each LLVM that the build will serve.
served_llvms() {
  local entry list=${TIGHTPACK_LLVM:-${LLVM_CONFIG:-19:20:21:22}} entries
  IFS=:, read -ra entries <<<"$list"
  for entry in "${entries[@]}"; do
    [[ ! $entry =~ ^[0-9]+$ ]] || entry=llvm-config-$entry
    [[ ! -d $entry ]] || entry+=/bin/llvm-config
    if [[ -e $("$entry" --includedir 2>/dev/null)/llvm/IR/Module.h ]]; then "$entry" --version | cut -d . -f 1; fi
  done
}

choose_rust() {
  local -A releases=([20]=1.90 [21]=1.94 [22]=1.95)
  local oldest=90 served answer llvm minor release
  served=$(served_llvms | sort -n)
  answer=$(rustc -vV 2>/dev/null) || return 0
  llvm=$(sed -n 's/^LLVM version: \([0-9]*\).*/\1/p' <<<"$answer")
  minor=$(sed -n 's/^release: 1\.\([0-9]*\).*/\1/p' <<<"$answer")
  # Without any LLVM, the build has the better message.
  if [[ -z $served ]] || { grep -qx "$llvm" <<<"$served" && [[ $minor -ge $oldest ]]; }; then return 0; fi
  release=${releases[${served##*$'\n'}]:-}
  if [[ -z $release ]] || ! command -v rustup >/dev/null; then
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
