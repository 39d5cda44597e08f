; Gives the message of a failed check to the Rust function that panics. The arguments are those of check.ll.

; The size is a pointer, so that it has the right width on every target.
declare i32 @snprintf(ptr, ptr, ptr, ...)

define linkonce_odr hidden void @__tightpack_panic(ptr %fail, ptr %format, ptr %site, ptr %member, i1 %is_float, i64 %first, i64 %second)
    cold noinline noreturn uwtable {
  %text = alloca [2048 x i8]
  %size = inttoptr i32 2048 to ptr
  br i1 %is_float, label %float, label %integer
float:
  %value = bitcast i64 %first to double
  call i32 (ptr, ptr, ptr, ...) @snprintf(ptr %text, ptr %size, ptr %format, ptr %site, ptr %member, double %value)
  br label %panic
integer:
  call i32 (ptr, ptr, ptr, ...) @snprintf(ptr %text, ptr %size, ptr %format, ptr %site, ptr %member, i64 %first, i64 %second)
  br label %panic
panic:
  call void %fail(ptr %text)
  unreachable
}
