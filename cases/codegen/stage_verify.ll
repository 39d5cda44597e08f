; The declaration of a marker goes, and any use that is left is an error.
; RUN: grep -v '^@table' %s | opt -load-pass-plugin=%plugin -passes=tightpack-verify -S | not grep __tightpack
; RUN: not opt -load-pass-plugin=%plugin -passes=tightpack-verify -S %s 2>&1 | FileCheck %s
; CHECK: '__tightpack_view' is used other than as a marker

declare ptr @__tightpack_view(ptr, ptr, i32, ptr)

@table = global ptr @__tightpack_view
