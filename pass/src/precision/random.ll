; The random numbers of stochastic rounding: SplitMix64, with one state for each thread of the whole program.
;
; A state steps through the odd numbers, so that zero can mean "not seeded yet".

@__tightpack_random_state = linkonce_odr thread_local global i64 0
@__tightpack_random_threads = linkonce_odr global i64 0
@variable = private unnamed_addr constant [15 x i8] c"TIGHTPACK_SEED\00"

declare ptr @getenv(ptr)
declare i64 @strtoull(ptr, ptr, i32)

define linkonce_odr hidden i64 @__tightpack_random_mix(i64 %a) nounwind {
  %a.high = lshr i64 %a, 30
  %a.folded = xor i64 %a, %a.high
  %b = mul i64 %a.folded, u0xbf58476d1ce4e5b9
  %b.high = lshr i64 %b, 27
  %b.folded = xor i64 %b, %b.high
  %c = mul i64 %b.folded, u0x94d049bb133111eb
  %c.high = lshr i64 %c, 31
  %mixed = xor i64 %c, %c.high
  ret i64 %mixed
}

; The first state of a thread's stream. Mixing twice keeps neighbouring seeds and threads far apart.
define linkonce_odr hidden i64 @__tightpack_random_start(i64 %seed, i64 %thread) nounwind {
  %spread = call i64 @__tightpack_random_mix(i64 %seed)
  %stream = add i64 %spread, %thread
  %mixed = call i64 @__tightpack_random_mix(i64 %stream)
  %odd = or i64 %mixed, 1
  ret i64 %odd
}

define linkonce_odr hidden void @__tightpack_seed(i64 %seed) nounwind {
  %state = call ptr @llvm.threadlocal.address.p0(ptr @__tightpack_random_state)
  %start = call i64 @__tightpack_random_start(i64 %seed, i64 0)
  store i64 %start, ptr %state
  ret void
}

define linkonce_odr hidden i64 @__tightpack_random_first() cold noinline nounwind {
entry:
  %thread = atomicrmw add ptr @__tightpack_random_threads, i64 1 monotonic
  %text = call ptr @getenv(ptr @variable)
  %is_unset = icmp eq ptr %text, null
  br i1 %is_unset, label %done, label %parse
parse:
  %parsed = call i64 @strtoull(ptr %text, ptr null, i32 10)
  br label %done
done:
  %seed = phi i64 [ 0, %entry ], [ %parsed, %parse ]
  %start = call i64 @__tightpack_random_start(i64 %seed, i64 %thread)
  ret i64 %start
}

define linkonce_odr hidden i64 @__tightpack_random() inlinehint nounwind {
entry:
  %state = call ptr @llvm.threadlocal.address.p0(ptr @__tightpack_random_state)
  %found = load i64, ptr %state
  %is_new = icmp eq i64 %found, 0
  br i1 %is_new, label %seed, label %step
seed:
  %first = call i64 @__tightpack_random_first()
  br label %step
step:
  %old = phi i64 [ %found, %entry ], [ %first, %seed ]
  ; Twice the golden ratio's increment.
  %new = add i64 %old, u0x3c6ef372fe94f82a
  store i64 %new, ptr %state
  %drawn = call i64 @__tightpack_random_mix(i64 %new)
  ret i64 %drawn
}
