// The storage lies in front of a flexible array, in each of its spellings.
// flags:
// flags: -g -fsanitize=address,undefined -fno-sanitize-recover=all

#include "../check.h"

#include <stddef.h>
#include <string.h>

struct path {
  [[clang::pack_range(0, 999)]] int length;
  short colour;
  [[clang::mantissa(10)]] double cost;
  int steps[];
};

struct zero {
  [[clang::pack_range(0, 999)]] int length;
  [[clang::pack]] bool closed;
  char text[0];
};

struct one {
  [[clang::pack_range(0, 999)]] int length;
  double weights[1];
};

struct node {
  [[clang::pack_range(-4, 3)]] int level;
  [[clang::pack]] bool leaf;
};

struct tree {
  [[clang::pack_range(0, 9)]] int depth;
  struct node nodes[];
};

struct route {
  [[clang::pack]] bool visited;
  struct path path;
};

struct plain {
  int length;
  int values[];
};

struct envelope {
  [[clang::pack_range(0, 9)]] int priority;
  struct plain letter;
};

struct old_envelope {
  [[clang::pack]] bool sealed;
  struct one letter;
};

struct counted {
  [[clang::mantissa(10)]] double scale;
  int length;
  int values[] __attribute__((counted_by(length)));
};

#define DIMENSIONS 1
struct line {
  [[clang::pack]] bool alive;
  int x[DIMENSIONS];
};

static const struct node root = {-3, true};
static struct path fixed = {3, 7, 0.1, {4, 5, 6}};
static struct path named = {.steps = {[2] = 9}, .cost = 2, .length = 3};
static struct path bare = {1};
static const struct tree forest = {2, {{1, false}, {-4, true}}};
static struct one single = {1, {2.5}};
static struct zero nothing = {5, true};

static void allocated(void) {
  struct path *path = malloc(sizeof *path + (3 * sizeof(int)));
  *path = (struct path){3, 7, 1.5};
  memset(path->steps, -1, 3 * sizeof(int));
  CHECK(path->length == 3 && path->colour == 7 && path->cost == 1.5);
  path->length = 999, path->cost = -2;
  CHECK(path->steps[0] == -1 && path->steps[2] == -1);
  CHECK_PACKED(sizeof *path == 8 && offsetof(struct path, steps) == 8);
  free(path);

  struct zero *zero = malloc(offsetof(struct zero, text) + 6);
  zero->length = 5, zero->closed = true;
  memcpy(zero->text, "hello", 6);
  CHECK(zero->length == 5 && zero->closed && strcmp(zero->text, "hello") == 0);
  CHECK_PACKED(sizeof *zero == 2);
  free(zero);

  struct one *one = malloc(sizeof *one + (3 * sizeof(double)));
  one->length = 4;
  for (int i = 0; i < one->length; ++i)
    one->weights[i] = -i;
  CHECK(one->length == 4 && one->weights[3] == -3 && offsetof(struct one, weights) == 8);
  CHECK(__builtin_object_size(one->weights, 1) > sizeof(double));
  free(one);

  struct counted *counted = calloc(1, sizeof *counted + (2 * sizeof(int)));
  counted->length = 2, counted->scale = 3, counted->values[1] = 8;
  CHECK(__builtin_dynamic_object_size(counted->values, 1) == 2 * sizeof(int) && counted->scale == 3);
  free(counted);
}

static void nested(void) {
  struct route *route = calloc(1, sizeof *route + (2 * sizeof(int)));
  route->visited = true, route->path.length = 2;
  route->path.steps[0] = route->path.steps[1] = 0;
  CHECK(route->visited && route->path.length == 2);
  free(route);

  struct envelope *envelope = calloc(1, sizeof *envelope + sizeof(int));
  envelope->priority = 9, envelope->letter.values[0] = 0;
  CHECK(envelope->priority == 9 && offsetof(struct envelope, letter.values) == 8);
  free(envelope);

  CHECK(offsetof(struct old_envelope, letter) == 8);
  CHECK_PACKED(offsetof(struct line, x) == 0);
}

static void initialised(int length) {
  CHECK(fixed.length == 3 && fixed.colour == 7 && fixed.steps[0] == 4 && fixed.steps[2] == 6);
  CHECK_PACKED(fixed.cost == TENTH);
  CHECK(__builtin_object_size(&fixed, 0) == sizeof fixed + (3 * sizeof(int)));
  CHECK(named.length == 3 && named.cost == 2 && named.steps[1] == 0 && named.steps[2] == 9);
  CHECK(bare.length == 1 && bare.cost == 0 && nothing.length == 5 && nothing.closed);
  CHECK(forest.depth == 2 && forest.nodes[0].level == 1 && forest.nodes[1].level == -4 &&
        forest.nodes[1].leaf);
  CHECK(single.length == 1 && single.weights[0] == 2.5);
  static struct one folded = {root.level + 5, {1.5}};
  CHECK(folded.length == 2 && folded.weights[0] == 1.5);
  static struct path inner = {2, 1, 4, {7, 8}};
  CHECK(inner.length == 2 && inner.cost == 4 && inner.steps[1] == 8);

  const struct path local = {length, 1, length};
  const struct one first = {length, {length}}, partial = {length}, copy = first;
  CHECK(local.length == 5 && local.cost == 5 && copy.length == 5 && copy.weights[0] == 5);
  CHECK(partial.length == 5 && partial.weights[0] == 0);
}

int main(void) {
  allocated();
  nested();
  initialised(5);
}
