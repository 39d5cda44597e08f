// Prints the largest difference between two files of results, and fails if that exceeds a tolerance.
// A row has three coordinates in the periodic unit box, and three of the velocity.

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
  enum { Row = 6, Chunk = 1024 * Row };
  double a[Chunk], b[Chunk], largest = 0;
  for (size_t count = Chunk; count == Chunk;) {
    count = fread(a, sizeof *a, Chunk, first);
    if (fread(b, sizeof *b, Chunk, second) != count) {
      fputs("compare: the files differ in length\n", stderr);
      return 2;
    }
    for (size_t i = 0; i < count; ++i) {
      double difference = fabs(a[i] - b[i]);
      if (i % Row < 3 && difference > 0.5)
        difference = fabs(1 - difference);
      if (difference > largest || isnan(difference))
        largest = difference;
    }
  }
  printf("%.2g\n", largest);
  return !(largest <= strtod(argv[3], nullptr));
}
