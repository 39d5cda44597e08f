// Either of clang's flags for plugins packs, and so do both together.
// RUN: cp %S/driver_inputs/cell.c .
// RUN: for flags in '-fplugin=%plugin' '-O2 -fplugin=%plugin' '-fplugin=%plugin -fpass-plugin=%plugin' \
// RUN:     '-fplugin=%plugin -fplugin-arg-tightpack-compare -fpass-plugin=%plugin'; do \
// RUN:   clang -std=c23 -Werror $flags cell.c; ./a.out | grep -x 'on size=1 level=42'; \
// RUN: done
// RUN: clang -std=c23 -Werror -fplugin=%plugin -fplugin-arg-tightpack-compare -save-temps cell.c
// RUN: ./a.out | grep -x 'off size=8 level=42'

// Clang opens no plugin of this kind in a step that starts from IR, so the markers stay, and fail the link.
// RUN: not clang -std=c23 -fplugin=%plugin -save-temps cell.c 2>&1 | grep 'undefined reference to .__tightpack'

// A precompiled header in which the annotations were ignored is refused, and any other is taken.
// RUN: echo '#include <tightpack.h>' > macros.h && echo 'struct plain { int x; };' > plain.h
// RUN: clang -std=c23 -I"$(tightpack include-path)" macros.h -o macros.pch && clang -std=c23 plain.h -o plain.pch
// RUN: tightpack cc -std=c23 -fno-hpc-language-extensions %S/build_inputs/cell.h -o off.pch
// RUN: tightpack cc -std=c23 -include-pch plain.pch cell.c
// RUN: tightpack cc -std=c23 -fno-hpc-language-extensions -include-pch off.pch -c %s
// RUN: for header in macros off; do not tightpack cc -std=c23 -include-pch $header.pch -c %s 2>&1 | FileCheck %s; done
// CHECK: error: the precompiled header '{{.*}}.pch' was built without packing; build it with this file's flags
