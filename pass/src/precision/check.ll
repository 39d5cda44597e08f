; Stops a checked build at a bad store. The format takes the place, the member, and the value read both ways.

declare i32 @fflush(ptr)
declare i32 @dprintf(i32, ptr, ...)
declare void @abort()

define linkonce_odr hidden void @__tightpack_check_failed(ptr %format, ptr %site, ptr %member, i64 %first, i64 %second)
    cold noinline noreturn nounwind {
  call i32 @fflush(ptr null)
  call i32 (i32, ptr, ...) @dprintf(i32 2, ptr %format, ptr %site, ptr %member, i64 %first, i64 %second)
  call void @abort()
  unreachable
}

define linkonce_odr hidden i64 @__tightpack_check(i1 %fits, ptr %format, ptr %site, ptr %member, i64 %first, i64 %second)
    alwaysinline nounwind {
  br i1 %fits, label %done, label %stop
stop:
  call void @__tightpack_check_failed(ptr %format, ptr %site, ptr %member, i64 %first, i64 %second)
  unreachable
done:
  ret i64 %first
}

; The same for a float, whose bits as a binary64 are the first value.
define linkonce_odr hidden void @__tightpack_check_float_failed(ptr %format, ptr %site, ptr %member, i64 %bits)
    cold noinline noreturn nounwind {
  %value = bitcast i64 %bits to double
  call i32 @fflush(ptr null)
  call i32 (i32, ptr, ...) @dprintf(i32 2, ptr %format, ptr %site, ptr %member, double %value)
  call void @abort()
  unreachable
}

define linkonce_odr hidden i64 @__tightpack_check_float(i1 %fits, ptr %format, ptr %site, ptr %member, i64 %first, i64 %second)
    alwaysinline nounwind {
  br i1 %fits, label %done, label %stop
stop:
  call void @__tightpack_check_float_failed(ptr %format, ptr %site, ptr %member, i64 %first)
  unreachable
done:
  ret i64 %first
}
