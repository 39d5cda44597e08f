// `tightpack layout` on C and C++, against golden files.
// RUN: cp %S/commands_inputs/particle.hpp 'a particle.hpp' && cp 'a particle.hpp' particle.hpp
// RUN: tightpack layout particle.hpp -DBITS=10 | diff - %S/commands_inputs/layout.txt
// RUN: tightpack layout particle.hpp -DBITS=10 --json | diff - %S/commands_inputs/layout.json

// The flags of a compile command serve as they are, and nothing is written.
// RUN: tightpack layout 'a particle.hpp' -DBITS=52 -O3 -c -o out.o -Werror | grep -F '(a particle.hpp:6): 88 bytes'
// RUN: test ! -e out.o
// RUN: echo 'struct S { [[clang::pack]] bool new; };' > s.h && tightpack layout s.h -std=c23 | grep '^S .*: 1 byte,'
// RUN: tightpack layout %s | grep 'has no record with packed members'

// RUN: not tightpack layout particle.hpp 2>&1 | grep "'particle.hpp' does not compile; give its flags after it"
// RUN: not tightpack layout absent.c 2>&1 | grep "cannot read 'absent.c'"
// RUN: not tightpack layout . 2>&1 | grep 'a folder without a Cargo.toml'
// RUN: touch notes.txt && not tightpack layout notes.txt 2>&1 | grep 'cannot tell the language'
