// A getter that other files could call serves its own file. Another file's call of it does not link.

// RUN: split-file %s %t && cd %t && tightpack cc -std=c23 own.c && ./a.out
// RUN: not tightpack cc -std=c23 own.c other.c 2>&1 | FileCheck %s
// CHECK: tightpack: 'mass' returns a pointer to a packed member, so only its own file can call it
// CHECK: undefined reference to `mass'

//--- own.c
struct body {
  [[clang::mantissa(10)]] double m;
};
double *mass(struct body *b) { return &b->m; }
double *never_called(struct body *b) { return &b->m; }
int main(void) {
  struct body b;
  *mass(&b) = 2;
  return b.m != 2;
}
//--- other.c
struct body;
double *mass(struct body *b);
double weigh(struct body *b) { return *mass(b); }
