; The example of docs/ir.md, and the golden file of marked IR, format version 1. Never change its input.
; RUN: tightpack opt %s -o %t/lowered.ll
; RUN: FileCheck %s < %t/lowered.ll
; RUN: clang -Wno-override-module %t/lowered.ll -o %t/run && %t/run
; A second run changes nothing.
; RUN: opt -load-pass-plugin=%plugin -passes=tightpack -S %t/lowered.ll | tail -n +2 | diff - <(tail -n +2 %t/lowered.ll)

; CHECK-NOT: __tightpack
; CHECK: !tightpack = !{![[RECORD:[0-9]+]]}
; CHECK: ![[RECORD]] = !{!"Cell", ![[ALIVE:[0-9]+]], ![[LEVEL:[0-9]+]]}
; CHECK: ![[ALIVE]] = !{!"alive", !"", i64 1, i64 1, !"bool"}
; CHECK: ![[LEVEL]] = !{!"level", !"", i64 4, i64 2, !"range", i64 -4, i64 3}

@descriptor = private constant [32 x i8] c"TPK\01\04Cell\02\05alive\00\01\01\00\05level\00\04\02\01\07\06"
@site = private constant [11 x i8] c"cell.c:7:3\00"

declare ptr @__tightpack_view(ptr, ptr, i32, ptr)

define void @set_level(ptr %storage, i64 %index, i32 %value) {
  %level = call ptr @__tightpack_view(ptr %storage, ptr @descriptor, i32 1, ptr @site)
  %element = getelementptr [2 x i32], ptr %level, i64 0, i64 %index
  store i32 %value, ptr %element
  ret void
}

define i32 @main() {
  %storage = alloca i8
  store i8 1, ptr %storage
  call void @set_level(ptr %storage, i64 1, i32 -3)
  %byte = load i8, ptr %storage
  %wrong = icmp ne i8 %byte, u0x51
  %status = zext i1 %wrong to i32
  ret i32 %status
}
