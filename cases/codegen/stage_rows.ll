; Four neighbouring floats are loaded, converted, scaled and stored as one vector.
; RUN: opt -load-pass-plugin=%plugin -passes=tightpack-rows -S %s | FileCheck %s

target triple = "x86_64-unknown-linux-gnu"

; CHECK: load <2 x i64>
; CHECK: fmul <4 x double>
; CHECK: store <4 x i32>
; CHECK-NEXT: ret void
define void @scale(ptr %record, double %factor) "target-cpu"="x86-64-v3" {
  %code0 = load i32, ptr %record, !alias.scope !0
  %x0 = call double @tightpack.decode.54504b01000100000801030114(i32 %code0)
  %y0 = fmul double %x0, %factor
  %new0 = call i32 @tightpack.encode.54504b0100010000080105011400(double %y0)
  store i32 %new0, ptr %record, !alias.scope !0
  %at1 = getelementptr i32, ptr %record, i64 1
  %code1 = load i32, ptr %at1, !alias.scope !0
  %x1 = call double @tightpack.decode.54504b01000100000801030114(i32 %code1)
  %y1 = fmul double %x1, %factor
  %new1 = call i32 @tightpack.encode.54504b0100010000080105011400(double %y1)
  store i32 %new1, ptr %at1, !alias.scope !0
  %at2 = getelementptr i32, ptr %record, i64 2
  %code2 = load i32, ptr %at2, !alias.scope !0
  %x2 = call double @tightpack.decode.54504b01000100000801030114(i32 %code2)
  %y2 = fmul double %x2, %factor
  %new2 = call i32 @tightpack.encode.54504b0100010000080105011400(double %y2)
  store i32 %new2, ptr %at2, !alias.scope !0
  %at3 = getelementptr i32, ptr %record, i64 3
  %code3 = load i32, ptr %at3, !alias.scope !0
  %x3 = call double @tightpack.decode.54504b01000100000801030114(i32 %code3)
  %y3 = fmul double %x3, %factor
  %new3 = call i32 @tightpack.encode.54504b0100010000080105011400(double %y3)
  store i32 %new3, ptr %at3, !alias.scope !0
  ret void
}

; A double with 20 mantissa bits, truncated.
declare double @tightpack.decode.54504b01000100000801030114(i32) nounwind speculatable willreturn memory(none)
declare i32 @tightpack.encode.54504b0100010000080105011400(double) nounwind speculatable willreturn memory(none)

; The mark on accesses to storage.
!0 = !{!{!"tightpack storage", !{!"tightpack"}}}
