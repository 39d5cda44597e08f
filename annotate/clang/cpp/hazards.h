// Finds code that compiles, but relies on the size or the order that a record has without packing.

#pragma once

#include "session.h"

namespace tightpack {

// It needs the logical form. Nothing that it reports fails a build, whatever the flags.
void reportHazards(Session &Unit);

} // namespace tightpack
