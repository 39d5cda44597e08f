#!/usr/bin/env bash
# Installs what is missing to build tightpack. With --sph, also what the SPH solver needs. With --tests, all that
# the tests, the benchmarks and the linters need.
set -euo pipefail

llvm=22
rust=1.95
# The tests also run on the oldest LLVM that is served.
old=19
gcc=12

# Each entry is a Debian package, and a file or a command that shows that it is there.
needs=(
  "g++ g++"
  "clang-$llvm clang-$llvm"
  "llvm-$llvm-dev /usr/lib/llvm-$llvm/include/llvm/IR/Module.h"
  "libclang-$llvm-dev /usr/lib/llvm-$llvm/include/clang/AST/Decl.h"
  "time /usr/bin/time"
)
solver=(
  "pkg-config pkg-config"
  "valgrind valgrind"
  "libopenmpi-dev mpicc.openmpi"
  "openmpi-bin mpirun.openmpi"
  "libhdf5-dev /usr/include/hdf5/serial/hdf5.h"
)
case "${1:-}" in
  "") ;;
  --sph) needs+=("${solver[@]}") ;;
  --tests)
    needs+=(
      "${solver[@]}"
      "llvm-$llvm-tools /usr/lib/llvm-$llvm/bin/FileCheck"
      "lld-$llvm /usr/lib/llvm-$llvm/bin/ld.lld"
      "llvm-$llvm-linker-tools /usr/lib/llvm-$llvm/lib/LLVMgold.so"
      "libomp-$llvm-dev /usr/lib/llvm-$llvm/lib/libomp.so"
      "libclang-rt-$llvm-dev /usr/lib/llvm-$llvm/lib/clang/$llvm/include/sanitizer/asan_interface.h"
      "clang-format-$llvm clang-format-$llvm"
      "clang-tidy-$llvm clang-tidy-$llvm"
      "clang-tools-$llvm clang-scan-deps-$llvm"
      "clangd-$llvm clangd-$llvm"
      "clang-$old clang-$old"
      "llvm-$old-dev /usr/lib/llvm-$old/include/llvm/IR/Module.h"
      "libclang-$old-dev /usr/lib/llvm-$old/include/clang/AST/Decl.h"
      "llvm-$old-tools /usr/lib/llvm-$old/bin/FileCheck"
      "lld-$old /usr/lib/llvm-$old/bin/ld.lld"
      "libclang-rt-$old-dev /usr/lib/llvm-$old/lib/clang/$old/include/sanitizer/asan_interface.h"
      "clang-tools-$old clang-scan-deps-$old"
      "shellcheck shellcheck"
      "make make"
      "cmake cmake"
      "ninja-build ninja"
      "meson meson"
      "automake automake"
      "gobjc /usr/lib/gcc/$(uname -m)-linux-gnu/$gcc/cc1obj"
      "environment-modules /usr/share/modules/init/bash"
      "ccache ccache"
      "gdb gdb"
      "mypy mypy"
      "qemu-user qemu-aarch64"
      "libstdc++-$gcc-dev-arm64-cross /usr/aarch64-linux-gnu/include/c++/$gcc"
      "python3 python3"
      "python3-h5py /usr/lib/python3/dist-packages/h5py"
      "python3-numpy /usr/lib/python3/dist-packages/numpy"
      # Its -dev package would make parallel HDF5 the one that pkg-config finds for every build.
      "libhdf5-openmpi-103-1 /usr/lib/$(uname -m)-linux-gnu/libhdf5_openmpi.so.103"
      "libmpich-dev /usr/lib/$(uname -m)-linux-gnu/libmpich.so"
      "mpich mpirun.mpich"
      "zlib1g-dev /usr/include/zlib.h"
      "libeigen3-dev /usr/include/eigen3/Eigen/Dense"
      "catch2 /usr/include/catch2/catch.hpp"
      "libgtest-dev /usr/include/gtest/gtest.h"
      "libcereal-dev /usr/include/cereal/cereal.hpp"
      "libboost-serialization-dev /usr/lib/$(uname -m)-linux-gnu/libboost_serialization.so"
      "nlohmann-json3-dev /usr/include/nlohmann/json.hpp"
      "libboost-dev /usr/include/boost/multiprecision/cpp_bin_float.hpp"
    )
    ;;
  *)
    echo "usage: scripts/setup.sh [--sph | --tests]" >&2
    exit 2
    ;;
esac

as_root() {
  if [[ $EUID -eq 0 ]]; then "$@"; else sudo "$@"; fi
}

apt_install() {
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install --yes --quiet --no-install-recommends "$@"
}

# Older releases of Debian and Ubuntu have this LLVM only in the LLVM project's own package archive.
add_llvm_archive() {
  local release
  # shellcheck source=/dev/null
  release=$(. /etc/os-release && echo "${UBUNTU_CODENAME:-$VERSION_CODENAME}")
  echo "This system's packages lack LLVM $llvm. Adding the LLVM project's archive for $release."
  apt_install ca-certificates curl
  curl --fail --silent --show-error https://apt.llvm.org/llvm-snapshot.gpg.key |
    as_root tee /usr/share/keyrings/llvm.asc >/dev/null
  echo "deb [signed-by=/usr/share/keyrings/llvm.asc] https://apt.llvm.org/$release/ llvm-toolchain-$release-$llvm main" |
    as_root tee "/etc/apt/sources.list.d/llvm-$llvm.list" >/dev/null
  as_root apt-get update --quiet
}

# A bare name means a command, never a file or a folder in the working directory.
is_there() {
  if [[ $1 == /* ]]; then [[ -e $1 ]]; else command -v "$1" >/dev/null; fi
}

install_packages() {
  local need missing=()
  for need in "${needs[@]}"; do
    is_there "${need#* }" || missing+=("${need%% *}")
  done
  [[ ${#missing[@]} -gt 0 ]] || return 0
  if ! command -v apt-get >/dev/null; then
    # An LLVM that lives elsewhere has other paths than the ones that we look for.
    [[ -z ${TIGHTPACK_LLVM:-}${LLVM_CONFIG:-} ]] || return 0
    echo "Install this system's equivalents of these Debian packages: ${missing[*]}" >&2
    echo "Then set TIGHTPACK_LLVM to the folder of an LLVM $old to $llvm, and run this again." >&2
    exit 1
  fi
  echo "Installing with apt-get: ${missing[*]}"
  as_root apt-get update --quiet
  apt-cache show "clang-$llvm" >/dev/null 2>&1 || add_llvm_archive
  apt_install "${missing[@]}"
}

install_rust() {
  if ! command -v rustc >/dev/null; then
    echo "Installing Rust $rust with rustup, under ~/.cargo and ~/.rustup."
    command -v curl >/dev/null || apt_install ca-certificates curl
    curl --proto '=https' --fail --silent --show-error https://sh.rustup.rs |
      sh -s -- -y --no-modify-path --default-toolchain "$rust"
  fi
  [[ ${1:-} == --tests ]] || return 0
  # shellcheck source=scripts/rust.sh
  source "$(dirname "$0")/rust.sh"
  if ! { cargo clippy --version && cargo fmt --version; } >/dev/null 2>&1; then
    echo "Installing with rustup: clippy rustfmt"
    rustup component add clippy rustfmt
  fi
}

PATH=$PATH:${CARGO_HOME:-$HOME/.cargo}/bin
install_packages
install_rust "$@"
