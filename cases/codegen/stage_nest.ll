; The inner loop gets a copy that reads decoded values from a buffer, and a loop that fills it.
; RUN: opt -load-pass-plugin=%plugin -passes=tightpack-nest -S %s | FileCheck %s

target triple = "x86_64-unknown-linux-gnu"

; CHECK: alloca [4096 x i8], align 64
; CHECK-DAG: store double %{{.*}}, ptr %{{.*}}, align 8
; CHECK-DAG: [[BUFFERED:%.*]] = load double, ptr
; CHECK-DAG: fadd double %{{.*}}, [[BUFFERED]]
; CHECK-DAG: fadd double %{{.*}}, %mass
; CHECK-DAG: !{!"tightpack.buffered", i32 512}
define double @pairs(ptr %records, i64 %count) norecurse {
entry:
  br label %outer
outer:
  %i = phi i64 [ 0, %entry ], [ %next_i, %latch ]
  %start = phi double [ 0.0, %entry ], [ %total, %latch ]
  br label %inner
inner:
  %j = phi i64 [ 0, %outer ], [ %next_j, %inner ]
  %sum = phi double [ %start, %outer ], [ %added, %inner ]
  %record = getelementptr inbounds [12 x i8], ptr %records, i64 %j
  %code = load i32, ptr %record, !alias.scope !0
  %mass = call double @tightpack.decode.54504b01000100000801030114(i32 %code)
  %added = fadd double %sum, %mass
  %next_j = add nuw nsw i64 %j, 1
  %inner_done = icmp eq i64 %next_j, %count
  br i1 %inner_done, label %latch, label %inner
latch:
  %total = phi double [ %added, %inner ]
  %next_i = add nuw nsw i64 %i, 1
  %outer_done = icmp eq i64 %next_i, %count
  br i1 %outer_done, label %exit, label %outer
exit:
  %result = phi double [ %total, %latch ]
  ret double %result
}

; A double with 20 mantissa bits, truncated.
declare double @tightpack.decode.54504b01000100000801030114(i32) nounwind speculatable willreturn memory(none)

; The mark on accesses to storage.
!0 = !{!{!"tightpack storage", !{!"tightpack"}}}
