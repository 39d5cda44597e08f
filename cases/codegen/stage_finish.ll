; No conversion is left, not in an `optnone` function and not as a declaration.
; RUN: opt -load-pass-plugin=%plugin -passes=tightpack-finish -S %s | FileCheck %s --implicit-check-not=tightpack.decode

; CHECK-LABEL: @read(
define double @read(i32 %code) noinline optnone {
  ; CHECK: [[BITS:%.*]] = shl {{.*}}i64 %{{.*}}, 32
  ; CHECK: [[X:%.*]] = bitcast i64 [[BITS]] to double
  ; CHECK: ret double [[X]]
  %x = call double @tightpack.decode.54504b01000100000801030114(i32 %code)
  ret double %x
}

; A double with 20 mantissa bits, truncated.
declare double @tightpack.decode.54504b01000100000801030114(i32) nounwind speculatable willreturn memory(none)
