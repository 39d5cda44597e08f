; A small callee is inlined, a recursive one gets a handle, and one that is out of sight gets a copy.
; RUN: opt -load-pass-plugin=%plugin -passes=tightpack-follow -S %s | FileCheck %s

target triple = "x86_64-unknown-linux-gnu"

declare ptr @tightpack.view(ptr, ...)
declare void @change(ptr nocapture) nounwind

define void @clear(ptr %level) {
  store i32 0, ptr %level
  ret void
}

define void @again(ptr %level) {
  store i32 1, ptr %level
  call void @again(ptr %level)
  ret void
}

; CHECK-LABEL: @level(
define void @level(ptr %storage) {
  %view = call ptr (ptr, ...) @tightpack.view(ptr %storage), !tightpack !3
  ; CHECK: store i32 0, ptr %view
  call void @clear(ptr %view)
  ; CHECK: [[COPY:%.*]] = call {{.*}} @tightpack.copy(ptr %view
  ; CHECK: [[REAL:%.*]] = call {{.*}} @tightpack.address(ptr [[COPY]])
  ; CHECK: call void @change(ptr [[REAL]])
  ; CHECK: @tightpack.restore(ptr %view, ptr [[COPY]])
  call void @change(ptr %view)
  ; CHECK: [[HANDLE:%.*]] = call {{.*}} @tightpack.pack(ptr %view)
  ; CHECK: call void @[[AGAIN:again.packed.*]](ptr [[HANDLE]])
  call void @again(ptr %view)
  ret void
}

; CHECK: define internal void @[[AGAIN]](ptr %level)
; CHECK: [[POINTER:%.*]] = call {{.*}} @tightpack.unpack(ptr %level)
; CHECK: store i32 1, ptr [[POINTER]]
; CHECK: call void @[[AGAIN]](ptr %level)

!0 = !{!"Cell", !1, !2}
!1 = !{!"alive", !"", i64 1, i64 1, !"bool"}
!2 = !{!"level", !"", i64 4, i64 2, !"range", i64 -4, i64 3}
!3 = !{!0, i64 1, !"exclusive", !"cell.c", i64 7, i64 3}
