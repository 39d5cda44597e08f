; For LTO, a module that stores a float through a parameter gets a copy of itself. Without that store, or without LTO, it does not.
; RUN: export TIGHTPACK_LTO=compile TIGHTPACK_LTO_FLAGS=-flto; \
; RUN:   opt -load-pass-plugin=%plugin -passes=tightpack-stash -S %s | FileCheck %s
; RUN: export TIGHTPACK_LTO=compile TIGHTPACK_LTO_FLAGS=-flto=thin; \
; RUN:   sed 's/double 0.0/i32 0/' %s | opt -load-pass-plugin=%plugin -passes=tightpack-stash -S | not grep tightpack.stash
; RUN: opt -load-pass-plugin=%plugin -passes=tightpack-stash -S %s | not grep tightpack.stash

target triple = "x86_64-unknown-linux-gnu"

define void @clear(ptr %x) {
  store double 0.0, ptr %x
  ret void
}

; CHECK: !tightpack.stash = !{![[NOTE:[0-9]+]]}
; CHECK: ![[NOTE]] = !{!"\7Ftightpack stash\FF\01{{.*}}-flto\0A--target=x86_64-unknown-linux-gnu{{.*}}BC\C0\DE
