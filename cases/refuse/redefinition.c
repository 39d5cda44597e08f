// In C23, two definitions of a struct with the same members are one type. So they must have one layout.
// needs: llvm 21, as an earlier clang refuses the second definition

struct cell {
  [[clang::pack_range(0, 9)]] int level, all[2][2];
};

void redefines(void) {
  struct cell { // error: another definition of this struct, with packed member 'level', has another layout
    int level, all[2][2];
  };
}
