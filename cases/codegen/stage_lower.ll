; A load through a logical pointer becomes a load of storage, a shift and a mask.
; RUN: opt -load-pass-plugin=%plugin -passes=tightpack-lower -S %s | FileCheck %s --implicit-check-not=__tightpack_view

@descriptor = private constant [32 x i8] c"TPK\01\04Cell\02\05alive\00\01\01\00\05level\00\04\02\01\07\06"

declare ptr @__tightpack_view(ptr, ptr, i32, ptr)

; CHECK-LABEL: @level(
define i32 @level(ptr %storage) {
  ; CHECK: [[WORD:%.*]] = load i8, ptr %storage, {{.*}}!alias.scope
  ; CHECK: [[LOW:%.*]] = lshr i8 [[WORD]], 1
  ; CHECK: and i8 [[LOW]], 7
  %view = call ptr @__tightpack_view(ptr %storage, ptr @descriptor, i32 1, ptr null)
  %level = load i32, ptr %view
  ret i32 %level
}
