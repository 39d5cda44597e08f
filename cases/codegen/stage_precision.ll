; A call that sets the number for dithering becomes a store of its hash.
; RUN: opt -load-pass-plugin=%plugin -passes=tightpack-precision -S %s | FileCheck %s

declare void @__tightpack_dither(i64)

; CHECK-LABEL: @step(
define void @step(i64 %number) {
  ; CHECK-NOT: call
  ; CHECK: store i32 %{{.*}}, ptr @__tightpack_dither_key
  ; CHECK-NEXT: ret
  call void @__tightpack_dither(i64 %number)
  ret void
}
