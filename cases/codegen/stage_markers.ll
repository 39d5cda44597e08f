; A marker call becomes a view with metadata, and a loan becomes metadata on the call that borrows.
; RUN: opt -load-pass-plugin=%plugin -passes=tightpack-markers -S %s | FileCheck %s --implicit-check-not='call ptr @__tightpack'

@descriptor = private constant [32 x i8] c"TPK\01\04Cell\02\05alive\00\01\01\00\05level\00\04\02\01\07\06"

declare ptr @__tightpack_view(ptr, ptr, i32, ptr)
declare ptr @__tightpack_lend(ptr, i64)
declare void @print(ptr)

; CHECK-LABEL: @level(
define void @level(ptr %storage) {
  ; CHECK: [[VIEW:%.*]] = call {{.*}} @tightpack.view(ptr %storage), !tightpack ![[MEMBER:[0-9]+]]
  ; CHECK: call void @print(ptr [[VIEW]]), !tightpack.borrows
  %view = call ptr @__tightpack_view(ptr %storage, ptr @descriptor, i32 1, ptr null)
  %lent = call ptr @__tightpack_lend(ptr %view, i64 4)
  call void @print(ptr %lent)
  ret void
}
; CHECK: ![[MEMBER]] = !{!{{[0-9]+}}, i64 1, !"exclusive"
