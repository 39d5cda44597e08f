; Malformed marks get an error, and no crash.
; RUN: check() { sed "s/ENTRY/$1/" %s | not tightpack opt 2>&1 | grep -F -- "$2"; } \
; RUN: && check '' 'must start with a constant of a named struct type' \
; RUN: && check 'null' 'must start with a constant' \
; RUN: && check 'i32 1, !{}' 'must start with a constant' \
; RUN: && check '!"R", !{i32 0, !"bool"}' 'must start with a constant' \
; RUN: && check '{ i8 } poison, !{i32 0, !"bool"}' 'must start with a constant' \
; RUN: && check '%R poison' "it marks no field of 'R'" \
; RUN: && check '%R poison, null' 'a mark must be a tuple' \
; RUN: && check '%R poison, !0' 'a mark must be a tuple' \
; RUN: && check '%R poison, !{i32 0}' 'a mark must be a tuple' \
; RUN: && check '%R poison, !{null, null}' 'a mark must be a tuple' \
; RUN: && check '%R poison, !{i32 4, !"bool"}' 'it has no field 4' \
; RUN: && check '%R poison, !{i32 -1, !"bool"}' 'it has no field -1' \
; RUN: && check '%R poison, !{i32 0, !"squeeze"}' 'there is no mark "squeeze"' \
; RUN: && check '%R poison, !{i32 0, !"bool", i32 1}' '"bool" takes no arguments' \
; RUN: && check '%R poison, !{i32 1, !"range", i32 1}' 'wrong number of arguments; write pack_range(MIN, MAX)' \
; RUN: && check '%R poison, !{i32 1, !"range", null, float 1.0}' 'must be integer constant expressions' \
; RUN: && check '%R poison, !{i32 1, !"range", i32 2, i32 1}' 'its range is empty' \
; RUN: && check '%R poison, !{i32 0, !"range", i32 0, i32 256}' 'its range does not fit its type' \
; RUN: && check '%R poison, !{i32 1, !"range", i32 0, i128 u0x7fffffffffffffffffffffffffffffff}' 'does not fit' \
; RUN: && check '%R poison, !{i32 1, !"enum"}' 'its enum has no enumerators' \
; RUN: && check '%R poison, !{i32 0, !"enum", i32 0, i32 999}' 'its values do not fit its type' \
; RUN: && check '%R poison, !{i32 1, !"bool"}' 'a bool must be an i8 or an i1' \
; RUN: && check '%R poison, !{i32 1, !"mantissa", i32 5}' 'an integer has no mantissa' \
; RUN: && check '%R poison, !{i32 2, !"mantissa", i32 53}' 'keep 1 to 52' \
; RUN: && check '%R poison, !{i32 2, !"mantissa", i32 -1}' 'keep 1 to 52' \
; RUN: && check '%R poison, !{i32 3, !"bool"}' 'its type is not a bool' \
; RUN: && check '%R poison, !{i32 2, !"group", !"g"}' 'only a packed member has a group' \
; RUN: && check '%R poison, !{i32 2, !"mantissa", i32 5}, !{i32 2, !"rounding", !"up"}' 'its rounding is unknown' \
; RUN: && check '%R poison, !{i32 2, !"mantissa", i32 5}, !{i32 2, !"mantissa", i32 6}' 'contradict' \
; RUN: && check '%One poison, !{i32 0, !"range", i32 5, i32 5}' 'no bytes of it would be left'

%R = type { i8, i32, double, ptr }
%One = type { i32 }

!tightpack = !{!0}
!0 = !{ENTRY}
