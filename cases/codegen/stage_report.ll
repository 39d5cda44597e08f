; A front end's note is appended to the report.
; RUN: echo earlier > report && TIGHTPACK_REPORT=report opt -load-pass-plugin=%plugin -passes=tightpack-report -disable-output %s
; RUN: FileCheck %s < report

; CHECK: earlier
; CHECK-NEXT: {"record":"Cell"}
@__TIGHTPACK_REPORT = constant [18 x i8] c"{\22record\22:\22Cell\22}\0A"
