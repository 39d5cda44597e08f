// What no column and no file can take.
// flags: -I/usr/include/hdf5/serial

#include <tightpack_hdf5.h>
#include <vector>

struct Body {
  [[clang::mantissa(10)]] double v[3];
};

struct Linked : Body {
  Linked *next;
};

struct Owner : Body {
  std::vector<int> items;
};

struct Either {
  union {
    Body body;
    long index;
  };
};

struct Wide {
  __int128 key;
};

void run(int k, hid_t file, Linked *linked, Owner *owner, Either *either, Wide *wide, double *numbers) {
  tightpack_column any = TIGHTPACK_COLUMN(Body, v[k]);    // error: 'v' needs a constant index
  tightpack_column beyond = TIGHTPACK_COLUMN(Body, v[3]); // error: lies outside its array
  TIGHTPACK_H5_WRITE(file, "a", linked, 1);               // error: member 'next' is a pointer
  TIGHTPACK_H5_WRITE(file, "a", owner, 1);                // error: member 'items' is a 'std::vector<int>'
  TIGHTPACK_H5_WRITE(file, "a", either, 1);               // error: member 'body.v' lies in a union
  TIGHTPACK_H5_WRITE(file, "a", wide, 1);                 // error: HDF5 has no type
  TIGHTPACK_H5_READ(file, "a", linked, 1, v, w);          // error: 'Linked' has no member 'w'
  TIGHTPACK_H5_READ(file, "a", numbers, 1);               // error: must be structs
  TIGHTPACK_H5_READ(file, "a", either, 1, body);
}
