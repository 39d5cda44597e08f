#include "cell.h"

int depth_of(const struct cell *cell) { return cell->depth; }
