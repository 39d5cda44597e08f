; What a member holds in this run of a tuning build, in a file that all threads map. See `tightpack_layout::tuning`.

@__tightpack_tick = linkonce_odr hidden thread_local(initialexec) global i32 0

declare ptr @getenv(ptr)
declare ptr @strdup(ptr)
declare i32 @mkstemp(ptr)
declare i32 @ftruncate(i32, i64)
declare ptr @mmap(ptr, i64, i32, i32, i32, i64)
declare i32 @close(i32)

; The address of a new table, or -1 if this run observes nothing. Threads that come at once each make one.
define linkonce_odr hidden i64 @__tightpack_open_table(ptr %cache, ptr %variable) cold noinline nounwind {
entry:
  %pattern = call ptr @getenv(ptr %variable)
  %is_off = icmp eq ptr %pattern, null
  br i1 %is_off, label %done, label %open
open:
  %path = call ptr @strdup(ptr %pattern)
  %file = call i32 @mkstemp(ptr %path)
  call i32 @ftruncate(i32 %file, i64 131072)
  ; To read and to write, and shared.
  %mapped = call ptr @mmap(ptr null, i64 131072, i32 3, i32 1, i32 %file, i64 0)
  call i32 @close(i32 %file)
  %address = ptrtoint ptr %mapped to i64
  br label %done
done:
  %table = phi i64 [ -1, %entry ], [ %address, %open ]
  store atomic i64 %table, ptr %cache unordered, align 8
  ret i64 %table
}

define linkonce_odr hidden void @__tightpack_widen(ptr %row, i64 %bits) cold noinline nounwind {
  %greatest = getelementptr i64, ptr %row, i64 1
  %ones = getelementptr i64, ptr %row, i64 2
  %inverse = xor i64 %bits, -1
  atomicrmw umax ptr %row, i64 %inverse monotonic
  atomicrmw umax ptr %greatest, i64 %bits monotonic
  atomicrmw or ptr %ones, i64 %bits monotonic
  ret void
}

; Notes a value in the row of its class. Returns the row's address, or 0 if this run observes nothing.
define linkonce_odr hidden i64 @__tightpack_observe(ptr %cache, ptr %variable, i64 %class, i64 %bits) alwaysinline nounwind {
entry:
  %cached = load atomic i64, ptr %cache unordered, align 8
  %is_first = icmp eq i64 %cached, 0
  br i1 %is_first, label %open, label %known
open:
  %opened = call i64 @__tightpack_open_table(ptr %cache, ptr %variable)
  br label %known
known:
  %table = phi i64 [ %cached, %entry ], [ %opened, %open ]
  %is_off = icmp eq i64 %table, -1
  br i1 %is_off, label %off, label %look
look:
  %start = inttoptr i64 %table to ptr
  %row = getelementptr [4 x i64], ptr %start, i64 %class
  %second = getelementptr i64, ptr %row, i64 1
  %third = getelementptr i64, ptr %row, i64 2
  %inverse.least = load atomic i64, ptr %row unordered, align 8
  %greatest = load atomic i64, ptr %second unordered, align 8
  %ones = load atomic i64, ptr %third unordered, align 8
  %inverse = xor i64 %bits, -1
  %all = or i64 %ones, %bits
  %is_below = icmp ugt i64 %inverse, %inverse.least
  %is_above = icmp ugt i64 %bits, %greatest
  %has_more = icmp ne i64 %all, %ones
  %is_outside = or i1 %is_below, %is_above
  %is_new = or i1 %is_outside, %has_more
  br i1 %is_new, label %widen, label %done
widen:
  call void @__tightpack_widen(ptr %row, i64 %bits)
  br label %done
done:
  %address = ptrtoint ptr %row to i64
  ret i64 %address
off:
  ret i64 0
}

; Counts one store in 64 or so, by chance, and beside it whether that was a small step from the old value.
define linkonce_odr hidden i64 @__tightpack_sample(i64 %row, i1 %is_step) alwaysinline nounwind {
  %state = call ptr @llvm.threadlocal.address.p0(ptr @__tightpack_tick)
  %old = load i32, ptr %state
  %spread = mul i32 %old, 1664525
  %new = add i32 %spread, 1013904223
  store i32 %new, ptr %state
  %is_drawn = icmp ult i32 %new, 67108864
  br i1 %is_drawn, label %count, label %done, !prof !{!"branch_weights", i32 1, i32 63}
count:
  %start = inttoptr i64 %row to ptr
  %counts = getelementptr i64, ptr %start, i64 3
  %more = select i1 %is_step, i64 4294967297, i64 1
  atomicrmw add ptr %counts, i64 %more monotonic
  br label %done
done:
  ret i64 0
}
