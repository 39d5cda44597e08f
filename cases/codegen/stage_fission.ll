; A buffered loop becomes one that stores the terms, and one that adds them up.
; RUN: opt -load-pass-plugin=%plugin -passes=tightpack-fission -S %s | FileCheck %s

target triple = "x86_64-unknown-linux-gnu"

; CHECK-DAG: [[TERM:%.*]] = fdiv double
; CHECK-DAG: store double [[TERM]], ptr
; CHECK-DAG: [[READ:%.*]] = load double, ptr %{{[0-9]+}}
; CHECK-DAG: fadd double %sum, [[READ]]
; CHECK-DAG: !{!"tightpack.buffered", i32 1}
define double @sum(ptr %buffer, i64 %count) {
entry:
  br label %loop
loop:
  %i = phi i64 [ 0, %entry ], [ %next, %loop ]
  %sum = phi double [ 0.0, %entry ], [ %added, %loop ]
  %element = getelementptr inbounds double, ptr %buffer, i64 %i
  %x = load double, ptr %element
  %term = fdiv double 1.0, %x
  %added = fadd double %sum, %term
  %next = add nuw nsw i64 %i, 1
  %done = icmp eq i64 %next, %count
  br i1 %done, label %exit, label %loop, !llvm.loop !0
exit:
  %total = phi double [ %added, %loop ]
  ret double %total
}

!0 = distinct !{!0, !{!"tightpack.buffered", i32 512}}
