; An unknown stage is refused, and on request the verifier names the stage after which the code is invalid.
; RUN: not opt -load-pass-plugin=%plugin -passes=tightpack-nothing -disable-verify -disable-output %s 2>&1 \
; RUN:   | FileCheck %s --check-prefix=UNKNOWN
; RUN: TIGHTPACK_VERIFY_EACH=0 opt -load-pass-plugin=%plugin -passes=tightpack-mpi -disable-verify -disable-output %s
; RUN: for stage in mpi prefetch; do \
; RUN:   TIGHTPACK_VERIFY_EACH=1 not opt -load-pass-plugin=%plugin -passes=tightpack-$stage -disable-verify -disable-output %s; \
; RUN: done 2>&1 | FileCheck %s

; UNKNOWN: unknown pass name 'tightpack-nothing'
; CHECK: does not dominate
; CHECK: the code is invalid after the stage mpi
; CHECK: does not dominate
; CHECK: the code is invalid after the stage prefetch
define i32 @invalid() {
  %early = add i32 %late, 1
  %late = add i32 1, 1
  ret i32 %early
}
