; Marks in metadata for each format. The constant and the stores must read as the same values.
; RUN: tightpack opt %s -o packed.ll && FileCheck %s --check-prefix=TYPE < packed.ll
; RUN: for level in 0 2; do clang -O$level -Wno-override-module packed.ll -o run; ./run | FileCheck %s; done

; TYPE: %struct.Cell = type { [{{[0-9]+}} x i8] }
; CHECK-COUNT-2: 0 4.75 0.75 0.0999755859 -1

target datalayout = "e-i64:64"

%struct.Cell = type { double, double, double, double, i32 }

@constant = internal global %struct.Cell { double -1.0, double 9.0, double -0.25, double 0.1, i32 -1 }
@format = private constant [19 x i8] c"%g %g %g %.9g %d\0A\00\00"

declare i32 @printf(ptr, ...)

define internal void @show(ptr %cell) {
  %rho.at = getelementptr %struct.Cell, ptr %cell, i64 0, i32 0
  %v.at = getelementptr %struct.Cell, ptr %cell, i64 0, i32 1
  %x.at = getelementptr %struct.Cell, ptr %cell, i64 0, i32 2
  %heat.at = getelementptr %struct.Cell, ptr %cell, i64 0, i32 3
  %parent.at = getelementptr %struct.Cell, ptr %cell, i64 0, i32 4
  %rho = load double, ptr %rho.at
  %v = load double, ptr %v.at
  %x = load double, ptr %x.at
  %heat = load double, ptr %heat.at
  %parent = load i32, ptr %parent.at
  call i32 (ptr, ...) @printf(ptr @format, double %rho, double %v, double %x, double %heat, i32 %parent)
  ret void
}

define internal void @fill(ptr %cell, double %rho, double %v, double %x, double %heat, i32 %parent) {
  %rho.at = getelementptr %struct.Cell, ptr %cell, i64 0, i32 0
  %v.at = getelementptr %struct.Cell, ptr %cell, i64 0, i32 1
  %x.at = getelementptr %struct.Cell, ptr %cell, i64 0, i32 2
  %heat.at = getelementptr %struct.Cell, ptr %cell, i64 0, i32 3
  %parent.at = getelementptr %struct.Cell, ptr %cell, i64 0, i32 4
  store double %rho, ptr %rho.at
  store double %v, ptr %v.at
  store double %x, ptr %x.at
  store double %heat, ptr %heat.at
  store i32 %parent, ptr %parent.at
  ret void
}

define i32 @main() {
  %cell = alloca %struct.Cell
  call void @fill(ptr %cell, double -1.0, double 9.0, double -0.25, double 0.1, i32 -1)
  call void @show(ptr @constant)
  call void @show(ptr %cell)
  ret i32 0
}

!tightpack = !{!0}
!0 = !{%struct.Cell poison, !1, !2, !3, !4, !5, !6, !7, !8}
!1 = !{i32 0, !"mantissa", i32 10}
!2 = !{i32 0, !"exponent", i32 -20, i32 9}
!3 = !{i32 0, !"nonnegative"}
!4 = !{i32 1, !"fixed", double -3.0, double 5.0, i32 5}
!5 = !{i32 2, !"periodic", double 0.0, double 1.0, i32 10}
!6 = !{i32 3, !"binary16"}
!7 = !{i32 4, !"also", i32 -1}
!8 = !{i32 4, !"range", i32 0, i32 1022}
