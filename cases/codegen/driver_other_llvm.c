// A compiler on another LLVM than the plugin's gets an error that says what to use instead.

// This program stands in for such a compiler: it has LLVM's version function, and loads the plugin.
// RUN: clang -rdynamic -DVERSION=18,1 %s -o older -ldl && clang -rdynamic %s -o hidden -ldl
// RUN: not ./older %plugin 2>&1 | grep 'older is on LLVM 18.1.3, but this tightpack is built for LLVM .*%llvm.*; use'
// RUN: not ./hidden %plugin 2>&1 | grep "hidden hides LLVM's symbols"
// RUN: clang -rdynamic -DVERSION=%llvm,0 %s -o snapshot -ldl && clang -rdynamic -DVERSION=%llvm,1 -DCHECKS %s -o checked -ldl
// RUN: not ./snapshot %plugin 2>&1 | grep 'on LLVM %llvm.0.3, a snapshot from before the release, but .* set to the folder'
// RUN: not ./checked %plugin 2>&1 | grep 'on LLVM %llvm.1.3 with assertions, .* set to the folder'

// The driver asks before it starts the compiler.
// RUN: printf '#!/bin/sh\necho "Some clang version 17.0.6 (3)"\n' > clang && chmod +x clang
// RUN: TIGHTPACK_CLANG=./clang not tightpack cc %s 2>&1 | grep './clang is on LLVM 17.0.6, but'
// RUN: TIGHTPACK_OPT=./clang not tightpack opt in.ll 2>&1 | grep './clang is on LLVM 17.0.6, but'
// RUN: TIGHTPACK_CLANG=./none not tightpack cc %s 2>&1 | grep "cannot run './none'"
// RUN: printf '#!/bin/sh\necho "release: 1.80.0"; echo "LLVM version: 18.1.7"\n' > rustc && chmod +x rustc
// RUN: RUSTC=./rustc not tightpack rustc main.rs 2> complaint && grep './rustc is on LLVM 18.1.7, but' complaint
// RUN: grep 'To mend it, run `rustup override set 1.95`' complaint
// RUN: not tightpack ./rustc main.rs -Cllvm-args=-load-pass-plugin=%plugin 2>&1 | grep 'on LLVM 18.1.7, but'

// The answer of a toolchain's own rustc is remembered until that changes. A script is asked each time.
// RUN: export XDG_CACHE_HOME=%t/cache; mkdir -p chain/bin chain/lib/rustlib && cp rustc chain/bin/ \
// RUN:   && sed -i '1a echo asked >> "$0.log"' rustc chain/bin/rustc \
// RUN:   && for program in rustc rustc chain/bin/rustc chain/bin/rustc; do RUSTC=./$program not tightpack rustc main.rs; done \
// RUN:   && count 2 < rustc.log && count 1 < chain/bin/rustc.log && sed -i s/18.1.7/99.1.0/ chain/bin/rustc \
// RUN:   && RUSTC=chain/bin/rustc not tightpack rustc main.rs 2>&1 | grep 'on LLVM 99.1.0, but'

#include <dlfcn.h>

#ifdef CHECKS
int checks __asm__("_ZN4llvm23EnableABIBreakingChecksE");
#endif

#ifdef VERSION
void LLVMGetVersion(unsigned *major, unsigned *minor, unsigned *patch) {
  const unsigned version[] = {VERSION};
  *major = version[0];
  *minor = version[1];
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
