; Both cache lines of a record are fetched 4096 bytes ahead.
; RUN: opt -load-pass-plugin=%plugin -passes=tightpack-prefetch -S %s | FileCheck %s

target triple = "x86_64-unknown-linux-gnu"

; CHECK: [[FIRST:%.*]] = getelementptr i8, ptr %record, i64 4096
; CHECK-NEXT: call void @llvm.prefetch.p0(ptr [[FIRST]],
; CHECK: [[SECOND:%.*]] = getelementptr i8, ptr %record, i64 4160
; CHECK-NEXT: call void @llvm.prefetch.p0(ptr [[SECOND]],
define void @clear(ptr %records, i64 %count) {
entry:
  br label %loop
loop:
  %i = phi i64 [ 0, %entry ], [ %next, %loop ]
  %record = getelementptr inbounds [128 x i8], ptr %records, i64 %i
  store i64 0, ptr %record, !alias.scope !0
  %next = add nuw nsw i64 %i, 1
  %done = icmp eq i64 %next, %count
  br i1 %done, label %exit, label %loop, !llvm.loop !1
exit:
  ret void
}

!1 = distinct !{!1, !{!"tightpack.record_size", i32 128}}

; The mark on accesses to storage.
!0 = !{!{!"tightpack storage", !{!"tightpack"}}}
