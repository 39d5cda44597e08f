; What becomes of each kind of use. The record shrinks from 24 bytes to 8.
; RUN: tightpack opt %s | FileCheck %s

target datalayout = "e-i64:64"

; CHECK: %struct.P = type { i32, [3 x i8] }
; CHECK: %struct.Pair = type { i8, [2 x %struct.P] }
%struct.P = type { i64, i32, i32, i8 }
%struct.Pair = type { i8, [2 x %struct.P] }

; CHECK: @table = internal global [3 x %struct.P] [%struct.P { i32 7, [3 x i8] c"\05\0F\01" }, %struct.P zeroinitializer, %struct.P zeroinitializer]
@table = internal global <{ %struct.P, [2 x %struct.P] }> <{ %struct.P { i64 5, i32 7, i32 15, i8 1 }, [2 x %struct.P] zeroinitializer }>
; CHECK: @last = internal global ptr getelementptr (i8, ptr @table, i64 16)
@last = internal global ptr getelementptr (i8, ptr @table, i64 48)

declare ptr @malloc(i64)
declare ptr @realloc(ptr, i64)
declare ptr @_Znwm(i64)
declare void @_ZdlPvm(ptr, i64)
declare void @print(i64)

; CHECK-LABEL: @sizes(
define void @sizes(i64 %n) {
  ; CHECK: [[WHOLE:%[0-9]+]] = udiv i64 %bytes, 24
  ; CHECK: [[COUNT:%[0-9]+]] = add i64 [[WHOLE]],
  ; CHECK: [[BYTES:%[0-9]+]] = mul i64 [[COUNT]], 8
  ; CHECK: @malloc(i64 [[BYTES]])
  %bytes = mul i64 %n, 24
  %many = call ptr @malloc(i64 %bytes)
  ; CHECK: @realloc(ptr %many, i64 80)
  %ten = call ptr @realloc(ptr %many, i64 240)
  ; CHECK: = call ptr @_Znwm(i64 8)
  %one = call dereferenceable(24) ptr @_Znwm(i64 24)
  %id = getelementptr %struct.P, ptr %one, i64 0, i32 1
  ; CHECK: @llvm.memset.p0.i64(ptr %one, i8 0, i64 8,
  call void @llvm.memset.p0.i64(ptr %one, i8 0, i64 24, i1 false)
  ; CHECK: @llvm.memcpy.p0.p0.i64(ptr %ten, ptr %one, i64 8,
  call void @llvm.memcpy.p0.p0.i64(ptr %ten, ptr %one, i64 24, i1 false)
  ; CHECK: @_ZdlPvm(ptr %one, i64 8)
  call void @_ZdlPvm(ptr %one, i64 24)
  ; Neither of these is a size of records.
  ; CHECK: @malloc(i64 24)
  ; CHECK: @print(i64 %bytes)
  %other = call ptr @malloc(i64 24)
  call void @print(i64 %bytes)
  ret void
}

; CHECK-LABEL: @steps(
define i32 @steps(i64 %i) {
  ; CHECK: alloca %struct.Pair
  ; CHECK: %slots = alloca [4 x %struct.P]
  %pair = alloca %struct.Pair
  %slots = alloca [4 x %struct.P]
  ; CHECK: [[RECORD:%[0-9]+]] = getelementptr %struct.P, ptr %slots, i64 %i
  ; CHECK: [[ID:%[0-9]+]] = getelementptr %struct.P, ptr [[RECORD]], i32 0, i32 0
  ; CHECK: store i32 1, ptr [[ID]], align 4
  %typed = getelementptr %struct.P, ptr %slots, i64 %i, i32 1
  store i32 1, ptr %typed, align 8
  ; CHECK: getelementptr %struct.P, ptr %slots, i64 2
  %bytes = getelementptr i8, ptr %slots, i64 56
  store i32 2, ptr %bytes
  ; The zero indices have vanished, and the first field is packed.
  ; CHECK: store i{{8|16}} {{.*}}@table{{.*}}
  store i64 3, ptr @table
  ; CHECK: load i32, ptr getelementptr (%struct.P, ptr @table, i64 1)
  %folded = load i32, ptr getelementptr (i8, ptr @table, i64 32)
  ret i32 %folded
}

; CHECK-LABEL: @by_value(ptr byval(%struct.P) align 4 %copy, ptr %pointer)
define internal void @by_value(ptr byval(%struct.P) align 8 %copy, ptr writeonly dereferenceable(24) %pointer) {
  %whole = load %struct.P, ptr %copy
  store %struct.P %whole, ptr %pointer
  ret void
}

; The exit code is 0 if the distance is two records, and the copy has arrived.
; RUN: echo 'void print(long) {}' > print.c && tightpack opt %s -o packed.ll
; RUN: clang++ -w packed.ll -x c print.c -o run && ./run
define i32 @main() {
  %end = load ptr, ptr @last
  call void @by_value(ptr byval(%struct.P) align 8 @table, ptr %end)
  %number = ptrtoint ptr %end to i64
  %distance = sub i64 %number, ptrtoint (ptr @table to i64)
  %first = load i64, ptr %end
  %sum = add i64 %distance, %first
  %wrong = icmp ne i64 %sum, 53
  %status = zext i1 %wrong to i32
  ret i32 %status
}

!tightpack = !{!0}
!0 = !{%struct.P poison, !{i32 0, !"range", i32 0, i32 255}, !{i32 2, !"range", i32 0, i32 255}, !{i32 3, !"bool"}}
