// Describes each record as a whole: to the linker, which compares the object files, and to `tightpack
// layout`.

#pragma once

#include "nodes.h"

namespace tightpack {

// It needs the logical form.
void publishLayouts(Session &Unit, Nodes &Make);

} // namespace tightpack
