// A struct around a record must keep its atomic words aligned.

struct inner {
  [[tightpack::binary32, tightpack::atomic]] double m;
};

struct outer {
  char tag;
  struct inner all[2]; // error: would not be aligned
} __attribute__((packed));
