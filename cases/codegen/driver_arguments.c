// `tightpack cc` and `c++` hand every argument to clang, and are as quiet as clang.

// RUN: tightpack cc --version | grep 'clang version %llvm'
// RUN: tightpack c++ --help | grep 'OVERVIEW: clang'
// RUN: tightpack cc -Werror -DSTATUS=0 -c -o %t/main.o -- %s 2>&1 | count 0
// RUN: tightpack cc -Werror %t/main.o -o %t/main 2>&1 | count 0
// RUN: %t/main

// A file name need not be UTF-8.
// RUN: cp %s %t/$'\xff'.c && tightpack cc -DSTATUS=0 %t/$'\xff'.c -o %t/$'\xfe' && %t/$'\xfe'

// Clang's failure is the driver's.
// RUN: not tightpack cc -c %s -o %t/main.o 2>&1 | grep "undeclared identifier 'STATUS'"

int main(void) { return STATUS; }
