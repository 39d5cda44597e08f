; The golden file of views of a whole logical struct, with the members in a row and at stated offsets. Never change its input.
; RUN: tightpack opt %s -o %t/lowered.ll && FileCheck %s < %t/lowered.ll
; RUN: clang -Wno-override-module %t/lowered.ll -o %t/run && %t/run

; CHECK-DAG: = !{!"Cell", !{{[0-9]+}}, !{{[0-9]+}}}
; CHECK-DAG: = !{i64 1, i64 0, i64 4, i64 8}

; A bool, and two integers from -4 to 3.
@in_a_row = private constant [32 x i8] c"TPK\01\04Cell\02\05alive\00\01\01\00\05level\00\04\02\01\07\06"
; A bool at 1, and at 4 an Option<u32> from 0 to 6.
@stated = private constant [56 x i8] c"TPK\01\04Twig\02\05alive\00\01\01\00\05child\00\08\01\06\01\0Apack_range\00\0C\04also\0E\00\01\01\00\04\08"

declare ptr @__tightpack_view(ptr, ptr, i32, ptr)

define i32 @main() {
  %storage = alloca [2 x i8]
  store i16 0, ptr %storage
  %cell = call ptr @__tightpack_view(ptr %storage, ptr @in_a_row, i32 -1, ptr null)
  %alive = getelementptr i8, ptr %cell, i64 1
  store i8 1, ptr %alive
  %level = getelementptr i8, ptr %cell, i64 6
  store i32 -3, ptr %level

  %second = getelementptr i8, ptr %storage, i64 1
  %twig = call ptr @__tightpack_view(ptr %second, ptr @stated, i32 -1, ptr null)
  %tag = getelementptr i8, ptr %twig, i64 4
  store i32 0, ptr %tag
  %value = getelementptr i8, ptr %tag, i64 4
  store i32 1, ptr %tag
  store i32 5, ptr %value

  %bytes = load i16, ptr %storage
  %wrong = icmp ne i16 %bytes, u0x0a51
  %status = zext i1 %wrong to i32
  ret i32 %status
}
