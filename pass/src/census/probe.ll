; The calls into the probe of `tightpack advise`. A program that runs without that library skips them.

declare extern_weak void @__tightpack_probe_touch(ptr, i64, i64)
declare extern_weak void @__tightpack_probe_expect(i64, i64)
declare extern_weak void @__tightpack_probe_copy(ptr, ptr, i64)
declare extern_weak void @__tightpack_probe_raw(ptr, i64, i64, ptr)
declare extern_weak void @__tightpack_probe_access(ptr, i64, i64)
declare extern_weak void @__tightpack_probe_sync()

; It stays a call, so that the stage `thin-census` finds it.
define weak hidden i64 @__tightpack_touch(ptr nocapture readnone %record, i64 %kind, i64 %size)
    noinline nounwind willreturn memory(inaccessiblemem: readwrite) {
  %is_there = icmp ne ptr @__tightpack_probe_touch, null
  br i1 %is_there, label %tell, label %done
tell:
  call void @__tightpack_probe_touch(ptr %record, i64 %kind, i64 %size)
  br label %done
done:
  ret i64 0
}

define linkonce_odr hidden i64 @__tightpack_expect(i64 %kind, i64 %size) nounwind {
  %is_there = icmp ne ptr @__tightpack_probe_expect, null
  br i1 %is_there, label %tell, label %done
tell:
  call void @__tightpack_probe_expect(i64 %kind, i64 %size)
  br label %done
done:
  ret i64 0
}

define linkonce_odr hidden i64 @__tightpack_copy(ptr %to, ptr %from, i64 %length) nounwind {
  %is_there = icmp ne ptr @__tightpack_probe_copy, null
  br i1 %is_there, label %tell, label %done
tell:
  call void @__tightpack_probe_copy(ptr %to, ptr %from, i64 %length)
  br label %done
done:
  ret i64 0
}

define linkonce_odr hidden i64 @__tightpack_raw(ptr %start, i64 %length, i64 %kind, ptr %call) nounwind {
  %is_there = icmp ne ptr @__tightpack_probe_raw, null
  br i1 %is_there, label %tell, label %done
tell:
  call void @__tightpack_probe_raw(ptr %start, i64 %length, i64 %kind, ptr %call)
  br label %done
done:
  ret i64 0
}

; One record in 32 is watched, by a hash of its address.
define linkonce_odr hidden i64 @__tightpack_access(ptr %storage, i64 %record, i64 %written) alwaysinline nounwind {
  %address = ptrtoint ptr %storage to i64
  %hash = mul i64 %address, u0x9e3779b97f4a7c15
  %is_watched = icmp ult i64 %hash, u0x0800000000000000
  %is_there = icmp ne ptr @__tightpack_probe_access, null
  %is_told = and i1 %is_watched, %is_there
  br i1 %is_told, label %tell, label %done, !prof !{!"branch_weights", i32 1, i32 31}
tell:
  call void @__tightpack_probe_access(ptr %storage, i64 %record, i64 %written) nounwind willreturn memory(inaccessiblemem: readwrite)
  br label %done
done:
  ret i64 0
}

define linkonce_odr hidden i64 @__tightpack_sync() nounwind {
  %is_there = icmp ne ptr @__tightpack_probe_sync, null
  br i1 %is_there, label %tell, label %done
tell:
  call void @__tightpack_probe_sync()
  br label %done
done:
  ret i64 0
}
