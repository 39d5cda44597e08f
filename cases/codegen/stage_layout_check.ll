; A front end's note becomes a strong symbol in a group whose key holds the hash.
; RUN: opt -load-pass-plugin=%plugin -passes=tightpack-layout-check -S %s | FileCheck %s

target triple = "x86_64-unknown-linux-gnu"

; CHECK: @"tightpack: these files disagree on the layout of struct Cell" = hidden constant
; CHECK-SAME: comdat($__tightpack_layout.1234.Cell)
@__tightpack_layout.1234.Cell = internal constant i8 0
