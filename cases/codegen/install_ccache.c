// ccache never takes a checked object for an ordinary one, whether it runs in front of the driver or behind
// it.
// RUN: export CCACHE_DIR=$PWD/front; for round in 1 2; do \
// RUN:   ccache tightpack cc -std=c23 -c %s -o plain.o; ccache tightpack cc -std=c23 -ftightpack-check -c %s -o checked.o; \
// RUN:   not grep -q 'bad store' plain.o; grep -q 'bad store' checked.o; done; \
// RUN:   ccache --print-stats | grep -P '^direct_cache_hit\t2$'
// RUN: ln -s "$(command -v ccache)" clang; export CCACHE_DIR=$PWD/behind TIGHTPACK_CLANG=$PWD/clang; for round in 1 2; do \
// RUN:   tightpack cc -std=c23 -c %s -o plain.o; tightpack cc -std=c23 -ftightpack-check -c %s -o checked.o; \
// RUN:   not grep -q 'bad store' plain.o; grep -q 'bad store' checked.o; done; \
// RUN:   ccache --print-stats | grep -P '^direct_cache_hit\t2$'

// Tuning neither reads the cache nor fills it.
// RUN: export CCACHE_DIR=$PWD/front; build='ccache tightpack cc -std=c23 -c %s -o plain.o'; \
// RUN:   tightpack tune --build "$build && clang plain.o" --test ./a.out | grep -F 'mantissa(2)'; \
// RUN:   $build; not grep -q TIGHTPACK_BITS plain.o

// Another driver is another compiler.
// RUN: export CCACHE_DIR=$PWD/front; cp "$(command -v tightpack)" tightpack; ccache --zero-stats; \
// RUN:   ccache ./tightpack cc -std=c23 -c %s -o plain.o; ccache --print-stats | grep -P '^cache_miss\t1$'

struct Cell {
  [[clang::pack_range(0, 5)]] int level;
  [[clang::mantissa(10)]] float heat;
} cell;

int main(int count, char **) {
  cell.level = count;
  cell.heat = 1.25f;
  return cell.heat != 1.25f;
}
