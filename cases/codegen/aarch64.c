// The cases of the C and C++ front end, built for AArch64 and run under an emulator.
// RUN: build='--target=aarch64-linux-gnu -fuse-ld=lld -static -w -O1'; \
// RUN: for case in members initializers pointers library_calls; do \
// RUN:   tightpack cc $build -std=c23 %S/../run/$case.c -lm -o program; qemu-aarch64 program; \
// RUN: done; \
// RUN: for case in initializers classes references wrapped_members small_vectors pointers member_pointers; do \
// RUN:   tightpack c++ $build -std=c++23 %S/../run/$case.cpp -o program; qemu-aarch64 program; \
// RUN: done
