; On request, the records and the module are printed.
; RUN: TIGHTPACK_DUMP=1 opt -load-pass-plugin=%plugin -passes=tightpack-dump -disable-output %s 2>&1 | FileCheck %s
; RUN: opt -load-pass-plugin=%plugin -passes=tightpack-dump -disable-output %s 2>&1 | count 0

; CHECK: ; struct Cell: 1 bytes of storage
; CHECK-NEXT: ; level: 1 x 3 bits, from bit 0
; CHECK: !tightpack =
!tightpack = !{!0}
!0 = !{!"Cell", !{!"level", !"", i64 4, i64 1, !"range", i64 -4, i64 3}}
