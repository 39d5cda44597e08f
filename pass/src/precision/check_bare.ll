; Stops a checked build at a bad store, on a target that cannot print.

define linkonce_odr hidden i64 @__tightpack_check(i1 %fits, ptr %format, ptr %site, ptr %member, i64 %first, i64 %second)
    alwaysinline nounwind {
  br i1 %fits, label %done, label %stop
stop:
  call void @llvm.trap()
  unreachable
done:
  ret i64 %first
}
