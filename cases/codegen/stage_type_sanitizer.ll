; Of two entries at one offset in a struct's type, the first takes the type of the second.
; RUN: opt -load-pass-plugin=%plugin -passes=tightpack-type-sanitizer -S %s | FileCheck %s
; CHECK-DAG: !{!"Cell", ![[DOUBLE:[0-9]+]], i64 0, ![[DOUBLE]], i64 0}
; CHECK-DAG: ![[DOUBLE]] = !{!"double"

@__tightpack_type_sanitizer = global i8 0

define double @plain(ptr %cell) {
  %value = load double, ptr %cell, !tbaa !0
  ret double %value
}

!0 = !{!1, !2, i64 0}
!1 = !{!"Cell", !3, i64 0, !2, i64 0}
!2 = !{!"double", !3, i64 0}
!3 = !{!"omnipotent char", !4, i64 0}
!4 = !{!"Simple C/C++ TBAA"}
