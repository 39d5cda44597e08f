; The layout of a lowered record goes into the section that gdb runs.
; RUN: opt -load-pass-plugin=%plugin -passes=tightpack-gdb -S %s | FileCheck %s

target triple = "x86_64-unknown-linux-gnu"

; CHECK: @__tightpack_gdb_{{.*}}('Cell', 'level', 1, 0, 3, 3, 1, 4, {{.*}} section ".debug_gdb_scripts"
!tightpack = !{!0}
!llvm.dbg.cu = !{!1}
!llvm.module.flags = !{!2}
!0 = !{!"Cell", !{!"level", !"", i64 4, i64 1, !"range", i64 -4, i64 3}}
!1 = distinct !DICompileUnit(language: DW_LANG_C11, file: !DIFile(filename: "a.c", directory: ""), emissionKind: FullDebug)
!2 = !{i32 2, !"Debug Info Version", i32 3}
