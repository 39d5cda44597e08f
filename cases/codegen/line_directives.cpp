// An error of the pass names the position that Clang's own would, and shows that line's text or none.
// RUN: split-file %s parts && mv parts/* . && seq 99 > grammar.y
// RUN: not tightpack c++ -c main.cpp 2>&1 | FileCheck %s
// RUN: not tightpack c++ -c -g -O2 -x c++ - < main.cpp 2>&1 | FileCheck %s
// RUN: tightpack c++ -E main.cpp -o main.ii && not tightpack c++ -c main.ii 2>&1 | FileCheck %s
// RUN: not tightpack c++ -c -save-temps main.cpp 2>&1 | FileCheck %s --check-prefix=STEPS

// CHECK: record.h:3:{{[0-9]+}}: error: {{.*}}packed member 'x'
// CHECK-NEXT: void included(
// CHECK: {{main.cpp|<stdin>}}:2:{{[0-9]+}}: error: {{.*}}packed member 'x'
// CHECK-NEXT: void renumbered(
// CHECK: grammar.y:40:{{[0-9]+}}: error: {{.*}}packed member 'x'
// CHECK-NEXT: void generated(
// CHECK: absent.y:7:{{[0-9]+}}: error: {{.*}}packed member 'x'
// CHECK-NEXT: void lost(
// CHECK: twice.y:1:{{[0-9]+}}: error: {{.*}}packed member 'x'
// CHECK-NEXT: 5 errors generated

// STEPS: record.h:3:
// STEPS: main.cpp:2:
// STEPS: grammar.y:40:
// STEPS: absent.y:7:
// STEPS: twice.y:1:

// clang-format off
//--- record.h
struct Record { [[clang::mantissa(10)]] double x; };
inline const double *kept; inline void keep(const double &x) { kept = &x; }
void included(Record &r) { keep(r.x); }
//--- main.cpp
#include "record.h"
#line 2
void renumbered(Record &r) { keep(r.x); }
#line 40 "grammar.y"
void generated(Record &r) { keep(r.x); }
#line 7 "absent.y"
void lost(Record &r) { keep(r.x); }
#line 1 "twice.y"
double harmless(Record &record) { return record.x; }
#line 1 "twice.y"
void repeated(Record &r) { keep(r.x); }
