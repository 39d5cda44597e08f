// What the pass manager hands to the stages that work on loops.
#pragma once

namespace llvm {
class AAResults;
class DominatorTree;
class LoopInfo;
class ScalarEvolution;
class TargetTransformInfo;
} // namespace llvm

// The analyses of one function. A change to its control flow makes them stale.
struct Analyses {
  llvm::AAResults *Aliases;
  llvm::DominatorTree *Dominators;
  llvm::LoopInfo *Loops;
  llvm::ScalarEvolution *Evolution;
  llvm::TargetTransformInfo *Target;
};
