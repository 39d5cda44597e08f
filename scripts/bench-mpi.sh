#!/usr/bin/env bash
# Times a ping-pong of particles between two ranks on this machine, for the MPI figures of docs/performance.md.
# Usage: scripts/bench-mpi.sh [openmpi] [mpich]. It needs two idle cores, and `scripts/setup.sh --tests`.
set -euo pipefail
cd "$(dirname "$0")/.."

[[ $# -gt 0 ]] || set -- openmpi mpich
for library in "$@"; do
  if [[ $library != openmpi && $library != mpich ]]; then
    echo "unknown MPI library '$library'; name openmpi, mpich or both" >&2
    exit 2
  fi
done

source scripts/rust.sh
cargo build --quiet --locked --package tightpack-cli
target=$(realpath "${CARGO_TARGET_DIR:-target}")
PATH=$target/debug:$PATH

# Starts two ranks, each on a core, connected through shared memory alone.
launch() {
  if [[ $library == openmpi ]]; then
    mpiexec.openmpi --allow-run-as-root --use-hwthread-cpus --bind-to hwthread --mca plm isolated \
      --mca oob_tcp_if_include lo --mca pml ob1 --mca btl self,vader -n 2 "$1"
  else
    UCX_TLS=self,sm mpiexec.mpich -launcher fork -hosts 127.0.0.1 -localhost 127.0.0.1 -bind-to hwthread -n 2 "$1"
  fi
}

for library in "$@"; do
  # Cargo does not notice a change of MPICC, so each library has a folder of its own.
  out=$target/bench-mpi/$library
  mkdir -p "$out"
  # -w, because one view carries more than it names on purpose.
  OMPI_CXX="tightpack c++" MPICH_CXX="tightpack c++" "mpicxx.$library" -std=c++23 -O3 -w \
    -DOMPI_SKIP_MPICXX -DMPICH_SKIP_MPICXX cases/mpi/bench/ping_pong.cpp -o "$out/ping-pong"
  MPICC=mpicc.$library tightpack cargo build --quiet --release --manifest-path cases/mpi/bench/Cargo.toml \
    --target-dir "$out"
  printf '## %s\n\n' "$library"
  launch "$out/ping-pong"
  launch "$out/release/ping-pong"
done
