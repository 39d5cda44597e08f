; The probe hears of what may order threads. A relaxed access orders nothing.
; RUN: TIGHTPACK_SHARING=1 opt -load-pass-plugin=%plugin -passes=tightpack-sharing -S %s | FileCheck %s
target triple = "x86_64-unknown-linux-gnu"

declare i32 @pthread_join(i64, ptr)

define void @wait(i64 %thread, ptr %flag) {
  ; CHECK: define void @wait
  ; CHECK-NEXT: store atomic
  ; CHECK-NEXT: @__tightpack_sync()
  ; CHECK-NEXT: @pthread_join
  ; CHECK-NEXT: @__tightpack_sync()
  store atomic i32 1, ptr %flag monotonic, align 4
  call i32 @pthread_join(i64 %thread, ptr null)
  ret void
}
