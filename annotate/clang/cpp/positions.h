// Shows the errors of the pass at their place in the source.
//
// The pass knows a position as Clang prints it: after `#line` and the markers in preprocessed text. Clang
// would look that line up in the file on disk.

#pragma once

namespace tightpack {

// From now on, the pass hands its errors to the session of the thread that it runs in.
void takeErrorsOfPass();

} // namespace tightpack
