; The upper half of a float is loaded into its lane, and not shifted there.
; RUN: opt -load-pass-plugin=%plugin -passes=tightpack-lanes -S %s | FileCheck %s

target triple = "x86_64-unknown-linux-gnu"

define float @read(ptr %storage) "target-cpu"="x86-64-v3" {
  ; CHECK: insertelement <8 x i16> zeroinitializer, i16 %code, i{{32|64}} 1
  ; CHECK-NOT: shl
  ; CHECK: extractelement <4 x float>
  %code = load i16, ptr %storage, !alias.scope !0
  %wide = zext i16 %code to i32
  %bits = shl i32 %wide, 16
  %x = bitcast i32 %bits to float
  ret float %x
}

; The mark on accesses to storage.
!0 = !{!{!"tightpack storage", !{!"tightpack"}}}
