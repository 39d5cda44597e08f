; The mantissa bits that a member keeps in this run of a tuning build. See `tightpack_layout::tuning`.

declare ptr @getenv(ptr)
declare i32 @atoi(ptr)
declare i32 @unlink(ptr)

define linkonce_odr hidden i64 @__tightpack_kept_bits_first(ptr %bits_name, ptr %unused_name, i64 %declared)
    cold noinline nounwind {
  %path = call ptr @getenv(ptr %unused_name)
  %has_path = icmp ne ptr %path, null
  br i1 %has_path, label %tell, label %ask
tell:
  call i32 @unlink(ptr %path)
  br label %ask
ask:
  %text = call ptr @getenv(ptr %bits_name)
  %has_text = icmp ne ptr %text, null
  br i1 %has_text, label %parse, label %unchanged
parse:
  %parsed = call i32 @atoi(ptr %text)
  %bits = zext i32 %parsed to i64
  %some = call i64 @llvm.umax.i64(i64 %bits, i64 1)
  %kept = call i64 @llvm.umin.i64(i64 %some, i64 %declared)
  ret i64 %kept
unchanged:
  ret i64 %declared
}

; Threads that find the cache empty at once all write the same number to it.
define linkonce_odr hidden i64 @__tightpack_kept_bits(ptr %cache, ptr %bits_name, ptr %unused_name, i64 %declared)
    alwaysinline nounwind {
  %cached = load atomic i64, ptr %cache unordered, align 8
  %is_empty = icmp eq i64 %cached, 0
  br i1 %is_empty, label %fill, label %known
fill:
  %kept = call i64 @__tightpack_kept_bits_first(ptr %bits_name, ptr %unused_name, i64 %declared)
  store atomic i64 %kept, ptr %cache unordered, align 8
  ret i64 %kept
known:
  ret i64 %cached
}
