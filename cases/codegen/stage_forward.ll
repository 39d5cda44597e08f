; A code goes straight to its decoding, and a copy within one format is not converted.
; RUN: opt -load-pass-plugin=%plugin -passes=tightpack-forward -S %s | FileCheck %s

; CHECK-LABEL: @through_word(
define double @through_word(double %x) {
  ; CHECK-NEXT: %code = call i32 @tightpack.encode.
  ; CHECK-NEXT: call double @tightpack.decode.{{.*}}(i32 %code)
  %code = call i32 @tightpack.encode.54504b0100010000080105011400(double %x)
  %wide = zext i32 %code to i64
  %high = shl i64 %wide, 3
  %word = or i64 %high, 5
  %low = lshr i64 %word, 3
  %read = trunc i64 %low to i32
  %rounded = call double @tightpack.decode.54504b01000100000801030114(i32 %read)
  ret double %rounded
}

; CHECK-LABEL: @copy(
define i32 @copy(i32 %code) {
  ; CHECK-NEXT: ret i32 %code
  %x = call double @tightpack.decode.54504b01000100000801030114(i32 %code)
  %again = call i32 @tightpack.encode.54504b0100010000080105011400(double %x)
  ret i32 %again
}

; A double with 20 mantissa bits, truncated.
declare double @tightpack.decode.54504b01000100000801030114(i32) nounwind speculatable willreturn memory(none)
declare i32 @tightpack.encode.54504b0100010000080105011400(double) nounwind speculatable willreturn memory(none)
