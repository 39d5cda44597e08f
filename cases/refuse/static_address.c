// An address is no number before the program is linked.

struct handle {
  [[clang::pack_range(0, 1L << 48)]] long address;
};

int target;
struct handle global = {(long)&target}; // error: cannot initialise packed member 'address' with an address
