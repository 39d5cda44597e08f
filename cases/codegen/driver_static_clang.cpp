// A clang that is linked statically, as LLVM's own releases are, packs too. This file is the `main` of one.
// needs: llvm 22, as this `main` is written for that version of Clang's classes

// RUN: clang++ $(llvm-config --cxxflags) -fno-rtti -w %s -o static -rdynamic -fuse-ld=lld -L$(llvm-config --libdir) \
// RUN:   $(llvm-config --libdir)/libclang[A-Z]*.a $(llvm-config --libdir)/libLLVM*.a -lz -l:libzstd.so.1 -l:libz3.so.4 -l:libxml2.so.2
// RUN: ldd static | not grep -e libLLVM -e libclang && llvm-nm -D static | not grep -e LLVMGetVersion -e LLVMRunPasses
// RUN: ./static --config=$(tightpack config-path) -resource-dir=$(clang -print-resource-dir) -std=c23 -O2 \
// RUN:   %S/../../driver/build/self_test.c
// RUN: clang test.o && ./a.out

#include <clang/Basic/Version.h>
#include <clang/Driver/CreateInvocationFromArgs.h>
#include <clang/Frontend/CompilerInstance.h>
#include <clang/FrontendTool/Utils.h>
#include <llvm/Plugins/PassPlugin.h>
#include <llvm/Support/TargetSelect.h>
#include <llvm/Support/VirtualFileSystem.h>

// Debian's archives ask for Polly, which they come without.
llvm::PassPluginLibraryInfo getPollyPluginInfo() {
  return {LLVM_PLUGIN_API_VERSION, "Polly", "", [](llvm::PassBuilder &) {}};
}

int main(int argc, const char **argv) {
  if (argc == 2 && llvm::StringRef(argv[1]) == "--version") {
    llvm::outs() << clang::getClangFullVersion() << "\n";
    return 0;
  }
  llvm::InitializeNativeTarget();
  llvm::InitializeNativeTargetAsmPrinter();
  llvm::InitializeNativeTargetAsmParser();
  clang::CompilerInstance compiler(clang::createInvocation(llvm::ArrayRef(argv, argc)));
  // That function asks only for a check of the syntax.
  compiler.getFrontendOpts().ProgramAction = clang::frontend::EmitObj;
  compiler.getFrontendOpts().OutputFile = "test.o";
  compiler.createVirtualFileSystem();
  compiler.createDiagnostics();
  return !clang::ExecuteCompilerInvocation(&compiler);
}
