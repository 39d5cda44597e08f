// The ways in which a file could get only a part of the plugin's work.

#pragma once

#include "session.h"

namespace tightpack {

// Whether `-fpass-plugin=` has loaded the pass.
bool hasPass(const CompilerInstance &Compiler);

// Loads the pass from the library that `-fplugin=` names, since that flag brings only the front end.
void loadPass(CompilerInstance &Compiler);

// Marks a precompiled header whose annotations were ignored, and refuses such a header in a file that packs.
void guardPrecompiledHeader(const Session &Unit);

} // namespace tightpack
