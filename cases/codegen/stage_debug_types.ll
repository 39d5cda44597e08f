; The empty field of a packed member and the storage become one field that covers the storage.
; RUN: opt -load-pass-plugin=%plugin -passes=tightpack-debug-types -S %s | FileCheck %s

target triple = "x86_64-unknown-linux-gnu"

; CHECK: @__tightpack_gdb_printer = {{.*}} section ".debug_gdb_scripts"
; CHECK-DAG: name: "P", size: 32, elements: [[FIELDS:![0-9]+]]
; CHECK-DAG: [[FIELDS]] = !{[[RHO:![0-9]+]]}
; CHECK-DAG: [[RHO]] = !DIDerivedType(tag: DW_TAG_member, name: "rho", {{.*}}size: 32
; CHECK-DAG: name: "tightpack_packed"
!llvm.dbg.cu = !{!0}
!llvm.module.flags = !{!1}
!0 = distinct !DICompileUnit(language: DW_LANG_C11, file: !DIFile(filename: "a.c", directory: ""),
                             emissionKind: FullDebug, retainedTypes: !{!2})
!1 = !{i32 2, !"Debug Info Version", i32 3}
!2 = distinct !DICompositeType(tag: DW_TAG_structure_type, name: "P", size: 32, elements: !{!3, !5})
!3 = !DIDerivedType(tag: DW_TAG_member, name: "rho", scope: !2, baseType: !4)
!4 = !DICompositeType(tag: DW_TAG_array_type, baseType: !7,
                      elements: !{!DISubrange(count: 0)})
!5 = !DIDerivedType(tag: DW_TAG_member, name: "__tightpack", scope: !2, baseType: !6, size: 32)
!6 = !DICompositeType(tag: DW_TAG_array_type, baseType: !DIBasicType(name: "char", size: 8), size: 32,
                      elements: !{!DISubrange(count: 4)})
!7 = !DICompositeType(tag: DW_TAG_structure_type, name: "__tightpack_0", size: 64)
