; An access through the empty field in a packed member's place is an error.
; RUN: not opt -load-pass-plugin=%plugin -passes=tightpack-unrewritten -disable-output %s 2>&1 | FileCheck %s

@note = private constant [22 x i8] c"tightpack.unrewritten\00"
@file = private constant [4 x i8] c"a.c\00"

define i32 @missed(ptr %record) {
  ; CHECK: a.c:7:{{.*}} this use of a packed member is not supported
  %field = call ptr @llvm.ptr.annotation(ptr %record, ptr @note, ptr @file, i32 7, ptr null)
  %value = load i32, ptr %field
  ret i32 %value
}
