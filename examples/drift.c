#include "particle.h"

void drift(struct particle *p, double dt) {
  p->x += p->v * dt;
  p->moved = true;
}
