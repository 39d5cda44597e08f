; The pass merges a view's blocks and writes the MPI calls, for handles of either kind. Bad markers get errors.
; RUN: split-file %s %t
; RUN: opt -load-pass-plugin=%plugin -passes=tightpack,tightpack -S %t/good.ll | FileCheck %s
; RUN: for name in outside handle signature; do \
; RUN:   not opt -load-pass-plugin=%plugin -passes=tightpack -disable-output %t/$name.ll; \
; RUN: done 2>&1 | FileCheck %s --check-prefix=BAD --implicit-check-not=PLEASE

; Three doubles, one more, and five bytes after a gap.
; CHECK: private constant [2 x i32] [i32 4, i32 5]
; CHECK: private constant [2 x i64] [i64 0, i64 40]
; CHECK: define ptr @open_mpi()
; CHECK-NEXT: ret ptr @tightpack.mpi.build
; CHECK-NOT: __tightpack_mpi_factory
; CHECK-DAG: call i32 @MPI_Type_create_struct(i32 2,
; CHECK-DAG: call i32 @MPI_Type_create_resized(ptr %{{[0-9]+}}, i64 0, i64 48,
; CHECK-DAG: call i32 @MPI_Type_create_resized(i32 %{{[0-9]+}}, i64 0, i64 48,
; CHECK-DAG: call i32 @MPI_Type_free(
; CHECK-DAG: call i32 @MPI_Type_commit(

; BAD: a.c:1:2: {{.*}}a block in it lies outside the struct
; BAD: a.c:1:2: {{.*}}neither pointers nor 32-bit integers
; BAD: takes a description

;--- good.ll
@site = private constant [8 x i8] c"a.c:1:2\00"
@view = private constant [25 x i8] c"TPM\01\01R\01V\30\01\00\03\09\08\01\18\01\09\08\01\28\05\01\01\00"
declare ptr @__tightpack_mpi_factory(ptr, i64, i32, ptr)
define ptr @open_mpi() {
  %f = call ptr @__tightpack_mpi_factory(ptr @view, i64 8, i32 0, ptr @site)
  ret ptr %f
}
define ptr @mpich() {
  %f = call ptr @__tightpack_mpi_factory(ptr @view, i64 4, i32 0, ptr @site)
  ret ptr %f
}
;--- outside.ll
@site = private constant [8 x i8] c"a.c:1:2\00"
@view = private constant [15 x i8] c"TPM\01\01R\01V\10\01\00\03\09\08\00"
declare ptr @__tightpack_mpi_factory(ptr, i64, i32, ptr)
define ptr @f() {
  %f = call ptr @__tightpack_mpi_factory(ptr @view, i64 8, i32 0, ptr @site)
  ret ptr %f
}
;--- handle.ll
@site = private constant [8 x i8] c"a.c:1:2\00"
@view = private constant [10 x i8] c"TPM\01\01R\01V\10\00"
declare ptr @__tightpack_mpi_factory(ptr, i64, i32, ptr)
define ptr @f() {
  %f = call ptr @__tightpack_mpi_factory(ptr @view, i64 2, i32 0, ptr @site)
  ret ptr %f
}
;--- signature.ll
declare void @__tightpack_mpi_factory()
define void @f() {
  call void @__tightpack_mpi_factory()
  ret void
}
