; A short loop that shifts storage by its counter gets a request to unroll it.
; RUN: opt -load-pass-plugin=%plugin -passes=tightpack-unroll -S %s | FileCheck %s

; CHECK: br i1 %done, {{.*}} !llvm.loop [[LOOP:![0-9]+]]
; CHECK: [[LOOP]] = distinct !{[[LOOP]], [[HINT:![0-9]+]]}
; CHECK: [[HINT]] = !{!"llvm.loop.unroll.count", i32 12}
define void @unpack(ptr %storage, ptr %out) {
entry:
  br label %loop
loop:
  %i = phi i64 [ 0, %entry ], [ %next, %loop ]
  %word = load i64, ptr %storage, !alias.scope !0
  %shift = mul i64 %i, 5
  %element = lshr i64 %word, %shift
  %to = getelementptr i64, ptr %out, i64 %i
  store i64 %element, ptr %to
  %next = add nuw nsw i64 %i, 1
  %done = icmp eq i64 %next, 12
  br i1 %done, label %exit, label %loop
exit:
  ret void
}

; The mark on accesses to storage.
!0 = !{!{!"tightpack storage", !{!"tightpack"}}}
