; The example of docs/ir.md, and the golden file of marks in metadata. Never change its input.
; RUN: opt -load-pass-plugin=%plugin -passes=tightpack -S %s -o packed.ll
; RUN: FileCheck %s < packed.ll
; RUN: clang -Wno-override-module packed.ll -o run && ./run
; A second run changes nothing.
; RUN: tightpack opt packed.ll | tail -n +2 | diff - <(tail -n +2 packed.ll)

; CHECK: %struct.Cell = type { i32, [6 x i8] }
; CHECK: call ptr @calloc(i64 1000, i64 12)
; CHECK-NOT: %struct.Cell poison

target datalayout = "e-i64:64"

; struct Cell { double rho; bool alive; int id; int level; enum { SOLID, FLUID = 4, GAS = 9 } phase; };
%struct.Cell = type { double, i8, i32, i32, i32 }

declare ptr @calloc(i64, i64)

define i32 @main() {
  %cells = call ptr @calloc(i64 1000, i64 24)
  %level = getelementptr %struct.Cell, ptr %cells, i64 999, i32 3
  store i32 -3, ptr %level
  %same = getelementptr i8, ptr %cells, i64 23992
  %read = load i32, ptr %same
  %status = add i32 %read, 3
  ret i32 %status
}

!tightpack = !{!0}
!0 = !{%struct.Cell poison, !1, !2, !3, !4}
!1 = !{i32 0, !"mantissa", i32 23}
!2 = !{i32 1, !"bool"}
!3 = !{i32 3, !"range", i32 -4, i32 3}
!4 = !{i32 4, !"enum", i32 0, i32 4, i32 9}
