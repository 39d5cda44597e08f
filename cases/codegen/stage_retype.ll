; A marked struct type gets its packed form, and an access to a member gets a marker.
; RUN: opt -load-pass-plugin=%plugin -passes=tightpack-retype -S %s | FileCheck %s

; CHECK: %struct.Cell = type { i32, [1 x i8] }
%struct.Cell = type { i32, i32, i32 }
@cell = internal global %struct.Cell zeroinitializer

define i32 @level() {
  ; CHECK: [[VIEW:%.*]] = call ptr @__tightpack_view(
  ; CHECK: load i32, ptr [[VIEW]]
  %address = getelementptr %struct.Cell, ptr @cell, i64 0, i32 1
  %level = load i32, ptr %address
  ret i32 %level
}

!tightpack = !{!0}
!0 = !{%struct.Cell poison, !{i32 1, !"range", i32 -4, i32 3}, !{i32 2, !"range", i32 0, i32 1}}
