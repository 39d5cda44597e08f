// Describes the plugin to LLVM, in a struct that grows from version to version.

#if __has_include("llvm/Plugins/PassPlugin.h")
#include "llvm/Plugins/PassPlugin.h"
#else
#include "llvm/Passes/PassPlugin.h"
#endif

extern "C" void tightpack_describe(llvm::PassPluginLibraryInfo &Info, const char *Name, const char *Version,
                                   void (*Register)(llvm::PassBuilder &)) {
  Info = {LLVM_PLUGIN_API_VERSION, Name, Version, Register};
}
