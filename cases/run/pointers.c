// A pointer to a packed member means the member itself, wherever the pass can follow it.

// flags:
// flags: -g -fopenmp

#include "../check.h"

#include <stdlib.h>
#include <string.h>

struct body {
  [[clang::pack_range(0, 7)]] int lead;
  [[clang::mantissa(10)]] double m, x[3], rows[3][2];
  [[clang::pack_range(-100, 100)]] int keys[6];
  struct body *left, *right;
};

static struct body global = {1, 2, {3, 4, 5}};

static double norm2(const double v[3]) { return (v[0] * v[0]) + (v[1] * v[1]) + (v[2] * v[2]); }
inline double first_of(const double *v) { return *v; }
static double set(double *to, double value) { return *to = value; }
static double *position(struct body *b) { return b->x; }
double *mass(struct body *b) { return &b->m; }
static void find_mass(struct body *b, double **found) { *found = &b->m; }

static void locals(struct body *b, int which) {
  double plain[3] = {7, 8, 9};
  double *x = which ? b->x : plain;
  x[1] = 0.1;
  CHECK_PACKED((which ? b->x[1] : plain[1]) == (which ? TENTH : 0.1));
  CHECK(x + 3 - x == 3 && (x == b->x) == which && x != nullptr);

  const void *inside = &b->x[2];
  CHECK(inside >= (void *)b && inside < (void *)(b + 1));

  // The pointer and the name see each other's stores.
  double *m = &b->m;
  *m = 5, b->m += 1, *m *= 2;
  CHECK(b->m == 12);
  CHECK_PACKED(set(m, 0.1) == TENTH);

  double *const fixed = &global.x[2];
  const double *all[] = {&global.m, global.x};
  CHECK(*fixed == 5 && *all[which] == (which ? 3 : 2));

  double *owned = which ? b->x : malloc(3 * sizeof *owned);
  owned[0] = 1;
  if (!which)
    free(owned);
}

struct work {
  double *sum;
  const double *terms;
  int count;
  char name[8];
};

static void add_up(const struct work *w, int from) {
  if (from < w->count)
    *w->sum += w->terms[from], add_up(w, from + 1);
}

static struct work work_on(struct body *b) { return (struct work){&b->m, b->x, 3, "all"}; }

static void holders(struct body *bodies, int count) {
  double *rows[3];
  for (int i = 0; i < 3; ++i)
    rows[i] = bodies[i % count].rows[i];
  for (int i = 0; i < 3; ++i)
    rows[i][1] = i + 1, rows[2 - i][0] = 0.1;
  CHECK(bodies[0].rows[2][1] == 3 && bodies[1].rows[1][1] == 2);
  CHECK_PACKED(bodies[1].rows[1][0] == TENTH);

  bodies[0].m = 0;
  memcpy(bodies[0].x, (double[]){1, 2, 3}, sizeof bodies[0].x);
  struct work w = work_on(bodies), again = w;
  add_up(&again, 0);
  CHECK(bodies[0].m == 6 && strlen(w.name) == 3);
}

// It reads by name the very member that it writes through the pointer.
static void weigh(const struct body *node, double *total) {
  if (node)
    *total += node->m, weigh(node->left, total), weigh(node->right, total);
}

static double *heaviest(struct body *node) {
  double *below = node->left ? heaviest(node->left) : nullptr;
  return below && *below > node->m ? below : &node->m;
}

static void quicksort(int *first, int *last) {
  if (last - first < 2)
    return;
  int *middle = first;
  for (int *each = first; each < last; ++each)
    if (*each <= last[-1]) {
      const int kept = *each;
      *each = *middle, *middle++ = kept;
    }
  quicksort(first, middle - 1), quicksort(middle, last);
}

// The two members share a word.
static void count_down(struct body *restrict b, double *m, int depth) {
  b->lead = 1, *m = depth, b->lead += 1;
  if (depth > 1)
    count_down(b, m, depth - 1);
}

static void recursion(void) {
  struct body leaf = {.m = 9}, other = {.m = 2}, root = {.m = 1, .keys = {4, -2, 9, 0, -7, 3}, &leaf, &other};
  weigh(&root, &other.m);
  CHECK(other.m == 24);
  *heaviest(&root) = 0.1;
  CHECK_PACKED(leaf.m == TENTH);
  count_down(&leaf, &leaf.m, root.keys[0]);
  CHECK(leaf.lead == 2 && leaf.m == 1);
  quicksort(root.keys, root.keys + 6);
  CHECK(root.keys[0] == -7 && root.keys[2] == 0 && root.keys[5] == 9);
}

static void halve(double *x) { *x /= 2; }
static void each(double *x, int count, void (*action)(double *)) {
  while (count--)
    action(x++);
}

static void swap_bytes(void *a, void *b, size_t size) {
  for (unsigned char *p = a, *q = b; size--; ++p, ++q) {
    const unsigned char kept = *p;
    *p = *q, *q = kept;
  }
}

static void each_mass(struct body *b, void (*action)(double *)) { action(&b->m); }
static long place(struct body *b, const double *x, int depth) {
  return depth ? place(b, x, depth - 1) : x - b->x;
}

static void clear(struct body *b, double *(*find)(struct body *), int depth) {
  depth ? clear(b, find, depth - 1) : (void)(*find(b) = 0);
}

struct column {
  char name[8];
  double *at;
};

static struct column named(const char *name, double *at) {
  struct column made = {.at = at};
  snprintf(made.name, sizeof made.name, "%s", name);
  return made;
}

static void callees(struct body *b) {
  position(b)[0] = 2, position(b)[1] = 4, position(b)[2] = 6, *mass(b) = 1;
  each(b->x, 3, halve);
  CHECK(norm2(b->x) == 14 && first_of(b->x + 1) == 2);
  swap_bytes(&b->x[0], &b->x[2], sizeof(double));
  swap_bytes(&b->m, &b->x[1], sizeof(double));
  CHECK(b->x[0] == 3 && b->x[1] == 1 && b->x[2] == 1 && b->m == 2);

  double *found, sum = 0;
  find_mass(b, &found);
#pragma omp parallel for reduction(+ : sum) num_threads(2)
  for (int i = 0; i < 4; ++i)
    sum += *found;
  CHECK(sum == 8);

  each_mass(b, halve);
  const struct column column = named("m", found);
  CHECK(*column.at == 1 && strcmp(column.name, "m") == 0 && place(b, b->x + 2, b->lead) == 2);
  clear(b, position, b->lead);
  CHECK(b->x[0] == 0);
}

extern double first_of(const double *v);

int main(int count, char **) {
  struct body bodies[2] = {{.lead = 5}, {.lead = 6}};
  locals(bodies, count), locals(bodies, count - 1);
  holders(bodies, count + 1);
  recursion();
  callees(bodies);
  CHECK(bodies[0].lead == 5 && bodies[1].lead == 6);
}
