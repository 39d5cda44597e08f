; Two words of four records are loaded as four pairs, and transposed.
; RUN: opt -load-pass-plugin=%plugin -passes=tightpack-columns -S %s | FileCheck %s --implicit-check-not='load i64'

target triple = "x86_64-unknown-linux-gnu"

; CHECK-COUNT-4: load <2 x i64>
; CHECK-COUNT-4: shufflevector
define void @add(ptr %records, ptr %out, i64 %count) {
entry:
  br label %loop
loop:
  %i = phi i64 [ 0, %entry ], [ %next, %loop ]
  %record = getelementptr inbounds [128 x i8], ptr %records, i64 %i
  %at_a0 = getelementptr inbounds i8, ptr %record, i64 0
  %word_a0 = load i64, ptr %at_a0, !alias.scope !0
  %a0 = insertelement <4 x i64> poison, i64 %word_a0, i64 0
  %at_a1 = getelementptr inbounds i8, ptr %record, i64 32
  %word_a1 = load i64, ptr %at_a1, !alias.scope !0
  %a1 = insertelement <4 x i64> %a0, i64 %word_a1, i64 1
  %at_a2 = getelementptr inbounds i8, ptr %record, i64 64
  %word_a2 = load i64, ptr %at_a2, !alias.scope !0
  %a2 = insertelement <4 x i64> %a1, i64 %word_a2, i64 2
  %at_a3 = getelementptr inbounds i8, ptr %record, i64 96
  %word_a3 = load i64, ptr %at_a3, !alias.scope !0
  %a3 = insertelement <4 x i64> %a2, i64 %word_a3, i64 3
  %at_b0 = getelementptr inbounds i8, ptr %record, i64 8
  %word_b0 = load i64, ptr %at_b0, !alias.scope !0
  %b0 = insertelement <4 x i64> poison, i64 %word_b0, i64 0
  %at_b1 = getelementptr inbounds i8, ptr %record, i64 40
  %word_b1 = load i64, ptr %at_b1, !alias.scope !0
  %b1 = insertelement <4 x i64> %b0, i64 %word_b1, i64 1
  %at_b2 = getelementptr inbounds i8, ptr %record, i64 72
  %word_b2 = load i64, ptr %at_b2, !alias.scope !0
  %b2 = insertelement <4 x i64> %b1, i64 %word_b2, i64 2
  %at_b3 = getelementptr inbounds i8, ptr %record, i64 104
  %word_b3 = load i64, ptr %at_b3, !alias.scope !0
  %b3 = insertelement <4 x i64> %b2, i64 %word_b3, i64 3
  %sum = add <4 x i64> %a3, %b3
  store <4 x i64> %sum, ptr %out
  %next = add nuw nsw i64 %i, 1
  %done = icmp eq i64 %next, %count
  br i1 %done, label %exit, label %loop
exit:
  ret void
}

; The mark on accesses to storage.
!0 = !{!{!"tightpack storage", !{!"tightpack"}}}
