; A call that moves raw bytes is told to the probe, and only in a build for a census.
; RUN: TIGHTPACK_CENSUS=%t opt -load-pass-plugin=%plugin -passes=tightpack-census -S %s | FileCheck %s
; RUN: opt -load-pass-plugin=%plugin -passes=tightpack-census -S %s | not grep __tightpack
target triple = "x86_64-unknown-linux-gnu"

declare i64 @fwrite(ptr, i64, i64, ptr)

define void @save(ptr %cells, i64 %count, ptr %file) {
  ; CHECK: [[LENGTH:%.*]] = mul i64 24, %count
  ; CHECK: call i64 @__tightpack_raw(ptr %cells, i64 [[LENGTH]], i64 0,
  ; CHECK: call i64 @fwrite
  call i64 @fwrite(ptr %cells, i64 24, i64 %count, ptr %file)
  ret void
}
