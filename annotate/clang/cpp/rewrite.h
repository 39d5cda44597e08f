// Turns the logical syntax tree into the physical one, once Sema is done.

#pragma once

#include "nodes.h"

namespace tightpack {

// Reports the uses that cannot work. Unless there were any, the tree is then ready for code generation.
void rewrite(Session &Unit, Nodes &Make);

} // namespace tightpack
