; The comment in inline assembly becomes a hint on the loop around it.
; RUN: opt -load-pass-plugin=%plugin -passes=tightpack-unpack-once -S %s | FileCheck %s --implicit-check-not=asm

; CHECK: br i1 %done, {{.*}} !llvm.loop [[LOOP:![0-9]+]]
; CHECK: [[LOOP]] = distinct !{[[LOOP]], [[HINT:![0-9]+]]}
; CHECK: [[HINT]] = !{!"tightpack.unpack_once", i32 1}
define void @promised(i64 %count) {
entry:
  br label %loop
loop:
  %i = phi i64 [ 0, %entry ], [ %next, %loop ]
  call void asm sideeffect "/* tightpack.unpack_once */", ""()
  %next = add nuw nsw i64 %i, 1
  %done = icmp eq i64 %next, %count
  br i1 %done, label %exit, label %loop
exit:
  ret void
}
