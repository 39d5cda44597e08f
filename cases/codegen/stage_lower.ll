; A load through a logical pointer becomes a load of storage, a shift and a mask.
; RUN: opt -load-pass-plugin=%plugin -passes=tightpack-lower -S %s | FileCheck %s --implicit-check-not='call ptr'

declare ptr @tightpack.view(ptr, ...)

; CHECK-LABEL: @level(
define i32 @level(ptr %storage) {
  ; CHECK: [[WORD:%.*]] = load i8, ptr %storage, {{.*}}!alias.scope
  ; CHECK: [[LOW:%.*]] = lshr i8 [[WORD]], 1
  ; CHECK: and i8 [[LOW]], 7
  %view = call ptr (ptr, ...) @tightpack.view(ptr %storage), !tightpack !3
  %level = load i32, ptr %view
  ret i32 %level
}

!0 = !{!"Cell", !1, !2}
!1 = !{!"alive", !"", i64 1, i64 1, !"bool"}
!2 = !{!"level", !"", i64 4, i64 2, !"range", i64 -4, i64 3}
!3 = !{!0, i64 1, !"exclusive", !"cell.c", i64 7, i64 3}
