; In a checked build, each copy that is lent on trust gets pages of its own, and ends at a page that cannot be touched.
; After the call all its pages are locked. A handler for the fault then says which copy was used. The numbers are Linux's.

; The start and the length of some pages, and the text that names their copy.
%tightpack.pages = type { i64, i64, ptr }

declare ptr @mmap(ptr, i64, i32, i32, i32, i64)
declare i32 @munmap(ptr, i64)
declare i32 @mprotect(ptr, i64, i32)
declare i32 @getpagesize()
declare i32 @sigaction(i32, ptr, ptr)
declare i32 @fflush(ptr)
declare i32 @dprintf(i32, ptr, ...)
declare void @abort()

; The last 4096 copies whose calls have returned. Older ones are unmapped.
@__tightpack_closed = linkonce_odr hidden global [4096 x %tightpack.pages] zeroinitializer
@__tightpack_closed_count = linkonce_odr hidden global i64 0
@__tightpack_opened = linkonce_odr hidden thread_local global %tightpack.pages zeroinitializer
@__tightpack_watches = linkonce_odr hidden global i32 0
@__tightpack_old_action = linkonce_odr hidden global [19 x i64] zeroinitializer

@late = private constant [64 x i8] c"%s is used after its call has returned; the callee has kept it\0A\00"
@beyond = private constant [27 x i8] c"%s is used beyond its end\0A\00"
@no_memory = private constant [30 x i8] c"%s cannot be given any pages\0A\00"

define linkonce_odr hidden void @__tightpack_stop_at_copy(ptr %format, ptr %text) cold noreturn nounwind {
  call i32 @fflush(ptr null)
  call i32 (i32, ptr, ...) @dprintf(i32 2, ptr %format, ptr %text)
  call void @abort()
  unreachable
}

define linkonce_odr hidden void @__tightpack_blame(ptr %pages, i64 %address, ptr %format) nounwind {
  %entry = load %tightpack.pages, ptr %pages
  %start = extractvalue %tightpack.pages %entry, 0
  %length = extractvalue %tightpack.pages %entry, 1
  %offset = sub i64 %address, %start
  %is_inside = icmp ult i64 %offset, %length
  br i1 %is_inside, label %stop, label %done
stop:
  %text = extractvalue %tightpack.pages %entry, 2
  call void @__tightpack_stop_at_copy(ptr %format, ptr %text)
  unreachable
done:
  ret void
}

define linkonce_odr hidden void @__tightpack_on_fault(i32 %signal, ptr %information, ptr %context) nounwind {
start:
  %field = getelementptr i8, ptr %information, i64 16
  %address = load i64, ptr %field
  br label %next
next:
  %index = phi i64 [ 0, %start ], [ %following, %next ]
  %pages = getelementptr %tightpack.pages, ptr @__tightpack_closed, i64 %index
  call void @__tightpack_blame(ptr %pages, i64 %address, ptr @late)
  %following = add i64 %index, 1
  %has_more = icmp ult i64 %following, 4096
  br i1 %has_more, label %next, label %other
other:
  call void @__tightpack_blame(ptr @__tightpack_opened, i64 %address, ptr @beyond)
  ; The fault is somebody else's, and comes again for their handler.
  call i32 @sigaction(i32 11, ptr @__tightpack_old_action, ptr null)
  ret void
}

; The whole pages for so many bytes, with the text in front of them.
define linkonce_odr hidden i64 @__tightpack_page_bytes(i64 %size, i64 %page) nounwind {
  %mask = sub i64 0, %page
  %most = add i64 %size, %page
  %padded = add i64 %most, 135
  %bytes = and i64 %padded, %mask
  ret i64 %bytes
}

define linkonce_odr hidden i64 @__tightpack_open_copy(i64 %size, i64 %alignment, ptr %text) noinline nounwind {
start:
  %action = alloca [19 x i64]
  %watched = atomicrmw xchg ptr @__tightpack_watches, i32 1 monotonic
  %is_first = icmp eq i32 %watched, 0
  br i1 %is_first, label %watch, label %map
watch:
  store [19 x i64] zeroinitializer, ptr %action
  store ptr @__tightpack_on_fault, ptr %action
  %flags = getelementptr i8, ptr %action, i64 136
  store i32 134217732, ptr %flags ; SA_SIGINFO | SA_ONSTACK
  call i32 @sigaction(i32 11, ptr %action, ptr @__tightpack_old_action)
  br label %map
map:
  %narrow = call i32 @getpagesize()
  %page = zext i32 %narrow to i64
  %bytes = call i64 @__tightpack_page_bytes(i64 %size, i64 %page)
  %length = add i64 %bytes, %page
  %pages = call ptr @mmap(ptr null, i64 %length, i32 0, i32 34, i32 -1, i64 0)
  %status = call i32 @mprotect(ptr %pages, i64 %bytes, i32 3)
  %has_failed = icmp ne i32 %status, 0
  br i1 %has_failed, label %stop, label %done
stop:
  call void @__tightpack_stop_at_copy(ptr @no_memory, ptr %text)
  unreachable
done:
  store ptr %text, ptr %pages
  %first = ptrtoint ptr %pages to i64
  %with_start = insertvalue %tightpack.pages poison, i64 %first, 0
  %with_length = insertvalue %tightpack.pages %with_start, i64 %length, 1
  %entry = insertvalue %tightpack.pages %with_length, ptr %text, 2
  store %tightpack.pages %entry, ptr @__tightpack_opened
  %end = add i64 %first, %bytes
  %last = sub i64 %end, %size
  %mask = sub i64 0, %alignment
  %copy = and i64 %last, %mask
  ret i64 %copy
}

define linkonce_odr hidden i64 @__tightpack_close_copy(ptr %copy, i64 %size) noinline nounwind {
start:
  %narrow = call i32 @getpagesize()
  %page = zext i32 %narrow to i64
  %bytes = call i64 @__tightpack_page_bytes(i64 %size, i64 %page)
  %length = add i64 %bytes, %page
  %address = ptrtoint ptr %copy to i64
  %behind = add i64 %address, %size
  %before_end = add i64 %behind, -1
  %in_page = add i64 %page, -1
  %last = or i64 %before_end, %in_page
  %end = add i64 %last, 1
  %first = sub i64 %end, %bytes
  %pages = inttoptr i64 %first to ptr
  %text = load ptr, ptr %pages
  call i32 @mprotect(ptr %pages, i64 %bytes, i32 0)

  %count = atomicrmw add ptr @__tightpack_closed_count, i64 1 monotonic
  %index = and i64 %count, 4095
  %slot = getelementptr %tightpack.pages, ptr @__tightpack_closed, i64 %index
  %old = load %tightpack.pages, ptr %slot
  %with_start = insertvalue %tightpack.pages poison, i64 %first, 0
  %with_length = insertvalue %tightpack.pages %with_start, i64 %length, 1
  %entry = insertvalue %tightpack.pages %with_length, ptr %text, 2
  store %tightpack.pages %entry, ptr %slot
  %old_first = extractvalue %tightpack.pages %old, 0
  %is_taken = icmp ne i64 %old_first, 0
  br i1 %is_taken, label %unmap, label %done
unmap:
  %old_pages = inttoptr i64 %old_first to ptr
  %old_length = extractvalue %tightpack.pages %old, 1
  call i32 @munmap(ptr %old_pages, i64 %old_length)
  br label %done
done:
  ret i64 0
}
