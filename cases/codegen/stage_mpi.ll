; The marker becomes the address of a function that builds the datatype.
; RUN: opt -load-pass-plugin=%plugin -passes=tightpack-mpi -S %s | FileCheck %s

@site = private constant [8 x i8] c"a.c:1:2\00"
@view = private constant [15 x i8] c"TPM\01\01R\01V\30\01\00\03\09\08\00"

declare ptr @__tightpack_mpi_factory(ptr, i64, i32, ptr)

; CHECK-LABEL: @factory(
define ptr @factory() {
  ; CHECK-NEXT: ret ptr @tightpack.mpi.build
  %factory = call ptr @__tightpack_mpi_factory(ptr @view, i64 8, i32 0, ptr @site)
  ret ptr %factory
}
; CHECK: define {{.*}} @tightpack.mpi.build(
; CHECK: call i32 @MPI_Type_create_struct(
