; A loop that streams through large records is told their size.
; RUN: opt -load-pass-plugin=%plugin -passes=tightpack-record-size -S %s | FileCheck %s

target triple = "x86_64-unknown-linux-gnu"

; CHECK: br i1 %done, {{.*}} !llvm.loop [[LOOP:![0-9]+]]
; CHECK: [[LOOP]] = distinct !{[[LOOP]], [[HINT:![0-9]+]]}
; CHECK: [[HINT]] = !{!"tightpack.record_size", i32 128}
define void @clear(ptr %records, i64 %count) {
entry:
  br label %loop
loop:
  %i = phi i64 [ 0, %entry ], [ %next, %loop ]
  %record = getelementptr inbounds [128 x i8], ptr %records, i64 %i
  store i64 0, ptr %record, !alias.scope !0
  %next = add nuw nsw i64 %i, 1
  %done = icmp eq i64 %next, %count
  br i1 %done, label %exit, label %loop
exit:
  ret void
}

; The mark on accesses to storage.
!0 = !{!{!"tightpack storage", !{!"tightpack"}}}
