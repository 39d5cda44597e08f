; A record is counted once in a block, and a small local one not at all.
; RUN: opt -load-pass-plugin=%plugin -passes=tightpack-thin-census -S %s | FileCheck %s

declare i64 @__tightpack_touch(ptr, i64, i64)

define void @use(ptr %cell) {
  ; CHECK: define void @use
  ; CHECK-NEXT: @__tightpack_touch(ptr %cell, i64 7, i64 16)
  ; CHECK-NEXT: ret void
  %local = alloca [2 x double]
  call i64 @__tightpack_touch(ptr %local, i64 7, i64 16)
  call i64 @__tightpack_touch(ptr %cell, i64 7, i64 16)
  call i64 @__tightpack_touch(ptr %cell, i64 7, i64 16)
  ret void
}
