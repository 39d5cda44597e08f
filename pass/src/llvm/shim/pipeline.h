// The types that `pipeline.rs` has under the same names.
#pragma once

#include "llvm/Transforms/Scalar/LoopPassManager.h"

enum class Point : uint8_t {
  PipelineStart,
  LateLoopOptimizations,
  VectorizerStart,
  VectorizerEnd,
  OptimizerLast
};

struct Position {
  Point At;
  bool IsForSpeed;
  bool IsBeforeThinLTO;
  bool IsBeforeFullLTO;
};

// The pass manager that is being filled. One of these is set.
struct Passes {
  llvm::ModulePassManager *Modules = nullptr;
  llvm::FunctionPassManager *Functions = nullptr;
  llvm::LoopPassManager *Loops = nullptr;
};
