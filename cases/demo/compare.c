// Prints the largest difference between two files of doubles, and fails if that exceeds a tolerance.

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
  if (argc != 4) {
    fputs("usage: compare FILE FILE TOLERANCE\n", stderr);
    return 2;
  }
  FILE *first = fopen(argv[1], "rb"), *second = fopen(argv[2], "rb");
  if (!first || !second) {
    perror("compare");
    return 2;
  }
  enum { Chunk = 4096 };
  double a[Chunk], b[Chunk], largest = 0;
  for (size_t count = Chunk; count == Chunk;) {
    count = fread(a, sizeof *a, Chunk, first);
    if (fread(b, sizeof *b, Chunk, second) != count) {
      fputs("compare: the files differ in length\n", stderr);
      return 2;
    }
    for (size_t i = 0; i < count; ++i) {
      const double difference = fabs(a[i] - b[i]);
      if (difference > largest || isnan(difference))
        largest = difference;
    }
  }
  printf("%.2g\n", largest);
  return !(largest <= strtod(argv[3], nullptr));
}
