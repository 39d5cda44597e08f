// A compiler on another LLVM than the plugin's gets an error that says what to use instead.

// This program stands in for such a compiler: it has LLVM's version function, and loads the plugin.
// RUN: clang -rdynamic -DMAJOR=21 %s -o older -ldl && clang -rdynamic %s -o ancient -ldl
// RUN: not ./older %plugin 2>&1 | grep 'older is on LLVM 21.1.3, but this tightpack is built for LLVM 22; use'
// RUN: not ./ancient %plugin 2>&1 | grep 'ancient is on LLVM 15 or older'

// The driver asks before it starts the compiler.
// RUN: printf '#!/bin/sh\necho "Some clang version 19.1.7 (3)"\n' > clang && chmod +x clang
// RUN: TIGHTPACK_CLANG=./clang not tightpack cc %s 2>&1 | grep './clang is on LLVM 19.1.7, but'
// RUN: TIGHTPACK_OPT=./clang not tightpack opt in.ll 2>&1 | grep './clang is on LLVM 19.1.7, but'
// RUN: TIGHTPACK_CLANG=./none not tightpack cc %s 2>&1 | grep "cannot run './none'"
// RUN: printf '#!/bin/sh\necho "release: 1.90.0"; echo "LLVM version: 20.1.8"\n' > rustc && chmod +x rustc
// RUN: RUSTC=./rustc not tightpack rustc main.rs 2>&1 | grep './rustc is on LLVM 20.1.8, but'
// RUN: not tightpack ./rustc main.rs -Cllvm-args=-load-pass-plugin=%plugin 2>&1 | grep 'on LLVM 20.1.8, but'

// The answer of a toolchain's own rustc is remembered until that changes. A script is asked each time.
// RUN: export XDG_CACHE_HOME=%t/cache; mkdir -p chain/bin chain/lib/rustlib && cp rustc chain/bin/ \
// RUN:   && sed -i '1a echo asked >> "$0.log"' rustc chain/bin/rustc \
// RUN:   && for program in rustc rustc chain/bin/rustc chain/bin/rustc; do RUSTC=./$program not tightpack rustc main.rs; done \
// RUN:   && count 2 < rustc.log && count 1 < chain/bin/rustc.log && sed -i s/20.1.8/21.1.0/ chain/bin/rustc \
// RUN:   && RUSTC=chain/bin/rustc not tightpack rustc main.rs 2>&1 | grep 'on LLVM 21.1.0, but'

#include <dlfcn.h>

#ifdef MAJOR
void LLVMGetVersion(unsigned *major, unsigned *minor, unsigned *patch) {
  *major = MAJOR;
  *minor = 1;
  *patch = 3;
}
#endif

struct PluginInfo {
  unsigned version;
  void *pointers[4];
};

int main(int argc, char **argv) {
  void *plugin = dlopen(argv[argc - 1], RTLD_NOW);
  if (plugin)
    ((struct PluginInfo (*)(void))dlsym(plugin, "llvmGetPassPluginInfo"))();
}
