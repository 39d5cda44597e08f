; The modules in a folder are linked in, without what LLVM has inferred of their pointers.
; RUN: split-file %s %t/files && mv files/* . && llvm-as other.ll -o 1.bc && echo clear > final
; RUN: TIGHTPACK_LTO_MERGE=. opt -load-pass-plugin=%plugin -passes=tightpack-merge -S first.ll | FileCheck %s

; CHECK: call void @clear(ptr %x){{$}}
; CHECK: define weak_odr void @clear(ptr %x) {
; CHECK: define weak void @hook() {
; CHECK: !{i32 1, !"EnableSplitLTOUnit", i32 1}

;--- first.ll
declare void @clear(ptr)

define void @reset(ptr %x) {
  call void @clear(ptr writeonly %x) memory(argmem: write)
  ret void
}

!llvm.module.flags = !{!0}
!0 = !{i32 1, !"EnableSplitLTOUnit", i32 0}

;--- other.ll
define weak void @clear(ptr writeonly initializes((0, 8)) %x) memory(argmem: write) {
  store double 0.0, ptr %x
  ret void
}

define weak void @hook() {
  ret void
}

!llvm.module.flags = !{!0}
!0 = !{i32 1, !"EnableSplitLTOUnit", i32 1}
