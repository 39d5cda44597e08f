// The ways to run clang with the plugin, and the flag that turns it off.

// RUN: cp %S/driver_inputs/cell.c cell.c && cp cell.c cell.cpp
// RUN: tightpack cc -std=c23 -Wall -Werror cell.c && ./a.out | grep -x 'on size=1 level=42'
// RUN: tightpack c++ -Wall -Werror cell.cpp && ./a.out | grep -x 'on size=1 level=42'
// RUN: clang -std=c23 -Werror -fpass-plugin=%plugin $([ %llvm -ge 22 ] || echo -fplugin=%plugin) cell.c \
// RUN:   && ./a.out | grep -x 'on size=1 level=42'
// RUN: [ %llvm -ge 22 ] || not clang++ -fpass-plugin=%plugin cell.cpp 2>&1 | grep 'with -fplugin= too'
// RUN: clang++ -O2 -Werror -fplugin=%plugin -fpass-plugin=%plugin cell.cpp && ./a.out | grep -x 'on size=1 level=42'
// RUN: tightpack cc -E -dM cell.c | grep -c _ATTRIBUTES_LANGUAGE_EXTENSION__ | grep -x 2

// `c++` links the C++ library, also through a link of that name.
// RUN: ln -s "$(command -v tightpack)" tightpack-c++ && ln -s tightpack-c++ tightpack-cc
// RUN: echo 'int main() { delete new int; }' > new.cpp && tightpack c++ new.cpp && ./tightpack-c++ new.cpp
// RUN: ./tightpack-cc -std=c23 cell.c && ./a.out | grep -x 'on size=1 level=42'

// RUN: CC='tightpack cc' CFLAGS=-std=c23 make cell && ./cell | grep -x 'on size=1 level=42'
// RUN: cp cell.cpp two.cpp && CXX='tightpack c++' make two && ./two | grep -x 'on size=1 level=42'
// RUN: OMPI_CC='tightpack cc' MPICH_CC='tightpack cc' mpicc -std=c23 cell.c
// RUN: ./a.out | grep -x 'on size=1 level=42'

// The last flag wins, wherever it stands.
// RUN: tightpack c++ -Wall -Werror -fno-hpc-language-extensions cell.cpp 2>&1 | count 0
// RUN: ./a.out | grep -x 'off size=8 level=42'
// RUN: echo "'-fno-hpc-language-extensions' -o 'a b'" > inner.rsp && echo '@inner.rsp cell.cpp' > outer.rsp
// RUN: tightpack c++ -fhpc-language-extensions @outer.rsp && './a b' | grep -x 'off size=8 level=42'
// RUN: tightpack c++ @outer.rsp -fhpc-language-extensions && './a b' | grep -x 'on size=1 level=42'
// RUN: tightpack c++ @<(echo cell.cpp -o piped) && ./piped | grep -x 'on size=1 level=42'
// RUN: echo @loop.rsp > loop.rsp && not tightpack cc @loop.rsp 2>&1 | grep recursive
