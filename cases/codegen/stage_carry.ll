; The loop carries the float in place of its word, which is put together after the loop.
; RUN: opt -load-pass-plugin=%plugin -passes=tightpack-carry -S %s | FileCheck %s

; CHECK-LABEL: {{^}}loop:
; CHECK: [[X:%.*]] = phi double
; CHECK-NOT: shl
; CHECK: fadd double [[X]], %step
; CHECK-NOT: shl
; CHECK-LABEL: {{^}}exit:
; CHECK: shl
define i64 @accumulate(i64 %first, double %step, i64 %count) {
entry:
  br label %loop
loop:
  %i = phi i64 [ 0, %entry ], [ %next, %loop ]
  %word = phi i64 [ %first, %entry ], [ %new_word, %loop ]
  %low = lshr i64 %word, 8
  %code = trunc i64 %low to i32
  %x = call double @tightpack.decode.54504b01000100000801030114(i32 %code)
  %sum = fadd double %x, %step
  %new_code = call i32 @tightpack.encode.54504b0100010000080105011400(double %sum)
  %wide = zext i32 %new_code to i64
  %high = shl i64 %wide, 8
  %kept = and i64 %word, 255
  %new_word = or i64 %kept, %high
  %next = add nuw nsw i64 %i, 1
  %done = icmp eq i64 %next, %count
  br i1 %done, label %exit, label %loop
exit:
  ret i64 %new_word
}

; A double with 20 mantissa bits, truncated.
declare double @tightpack.decode.54504b01000100000801030114(i32) nounwind speculatable willreturn memory(none)
declare i32 @tightpack.encode.54504b0100010000080105011400(double) nounwind speculatable willreturn memory(none)
