; Markers that no front end would write get an error, and no crash.
; RUN: split-file %s %t
; RUN: for name in cut version member variable signature endian; do \
; RUN:   cat %t/$name.ll %t/common.ll | not opt -load-pass-plugin=%plugin -passes=tightpack -disable-output; \
; RUN: done 2>&1 | FileCheck %s --implicit-check-not=PLEASE

; CHECK: a.c:1:2: {{.*}}descriptor
; CHECK: a.c:1:2: {{.*}}version
; CHECK: a.c:1:2: {{.*}}a member that its descriptor does not have
; CHECK: a.c:1:2: {{.*}}is not a constant
; CHECK: takes the storage, a descriptor, a member and a site
; CHECK: a.c:1:2: {{.*}}little-endian

;--- common.ll
@site = private constant [8 x i8] c"a.c:1:2\00"
@good = private constant [13 x i8] c"TPK\01\01S\01\01b\00\01\01\00"
;--- cut.ll
@cut = private constant [9 x i8] c"TPK\01\01S\01\01b"
declare ptr @__tightpack_view(ptr, ptr, i32, ptr)
define ptr @f(ptr %p) {
  %v = call ptr @__tightpack_view(ptr %p, ptr @cut, i32 0, ptr @site)
  ret ptr %v
}
;--- version.ll
@later = private constant [13 x i8] c"TPK\63\01S\01\01b\00\01\01\00"
declare ptr @__tightpack_view(ptr, ptr, i32, ptr)
define ptr @f(ptr %p) {
  %v = call ptr @__tightpack_view(ptr %p, ptr @later, i32 0, ptr @site)
  ret ptr %v
}
;--- member.ll
declare ptr @__tightpack_view(ptr, ptr, i32, ptr)
define ptr @f(ptr %p) {
  %v = call ptr @__tightpack_view(ptr %p, ptr @good, i32 1, ptr @site)
  ret ptr %v
}
;--- variable.ll
declare ptr @__tightpack_view(ptr, ptr, i32, ptr)
define ptr @f(ptr %p) {
  %v = call ptr @__tightpack_view(ptr %p, ptr %p, i32 0, ptr @site)
  ret ptr %v
}
;--- signature.ll
declare i32 @__tightpack_view()
define i32 @f() {
  %v = call i32 @__tightpack_view()
  ret i32 %v
}
;--- endian.ll
target datalayout = "E"
declare ptr @__tightpack_view(ptr, ptr, i32, ptr)
define ptr @f(ptr %p) {
  %v = call ptr @__tightpack_view(ptr %p, ptr @good, i32 0, ptr @site)
  ret ptr %v
}
