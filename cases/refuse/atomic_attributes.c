// Members that cannot be atomic.

struct alone {
  [[tightpack::atomic]] int m; // error: only a packed member
};

struct wide {
  [[clang::mantissa(60), tightpack::atomic]] long double m; // error: at most 64 bits
};

#pragma pack(push, 2)
struct unaligned { // error: remove '#pragma pack'
  [[tightpack::binary32, tightpack::atomic]] double m;
};
#pragma pack(pop)
