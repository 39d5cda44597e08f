// Objects from each clang that the plugin is built for agree on layouts and bytes, also for unnamed structs,
// which Clang's versions print differently.
// RUN: tightpack c++ -DMAIN -c %s -o main.o
// RUN: for folder in %llvms; do \
// RUN:   export TIGHTPACK_CLANG=$folder/clang; tightpack c++ -c %s -o other.o; \
// RUN:   tightpack c++ main.o other.o; ./a.out; \
// RUN:   diff <(llvm-readelf --section-groups main.o | grep -o '\[__tightpack_layout[^]]*') \
// RUN:     <(llvm-readelf --section-groups other.o | grep -o '\[__tightpack_layout[^]]*'); \
// RUN: done
// RUN: llvm-readelf --section-groups main.o | grep -c __tightpack_layout | grep -x 3

typedef struct {
  [[clang::pack_range(-4, 3)]] int level;
  [[clang::mantissa(7)]] float rho;
} Cell;

namespace mesh {
typedef struct {
  [[tightpack::periodic(0.0, 1.0, 9)]] double x;
} Face;

struct Block {
  struct {
    [[clang::pack_range(0, 9)]] int depth;
  } inner;
  [[tightpack::binary16]] double mass;
  Cell cell;
  Face face;
};
} // namespace mesh

static void fill_here(mesh::Block &block) {
  block.inner.depth = 7;
  block.mass = 0.1;
  block.cell.level = -3;
  block.cell.rho = 1.501F;
  block.face.x = 1.25;
}

void fill(mesh::Block &block);

#ifdef MAIN
int main() {
  static mesh::Block here, there;
  fill_here(here);
  fill(there);
  return __builtin_memcmp(&here, &there, sizeof here) != 0 || there.face.x != 0.25;
}
#else
void fill(mesh::Block &block) { fill_here(block); }
#endif
