// Code that relies on the unpacked size or order gets a warning or a remark, and code that does not gets
// none.
// RUN: tightpack cc -std=c23 -fsyntax-only -Xclang -verify %s

// No flag makes an error of them.
// RUN: for flags in -Werror '-Wall -Wextra -Werror' -pedantic-errors -Werror=backend-plugin; do \
// RUN:   tightpack cc -std=c23 -DSTANDARD $flags -c %s 2> log; grep -q 'warning: .*drops a remainder.* \[-Wbackend-plugin\]' log; \
// RUN: done
// RUN: for flags in -w -Wno-backend-plugin -fno-hpc-language-extensions; do \
// RUN:   tightpack cc -std=c23 $flags -c %s 2> log; test ! -s log; \
// RUN: done
// RUN: tightpack cc -std=c23 -Rno-remark-backend-plugin -c %s 2> log && not grep remark: log
// RUN: echo '#include <hazards.c>' | tightpack cc -std=c23 -isystem %S -x c -c - 2> log && test ! -s log

#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

struct star {
  [[clang::mantissa(30)]] double mass, age; // expected-note 0+ {{packed here}}
};

struct pair {
  struct star stars[2];
};

struct [[gnu::aligned(8)]] padded {
  [[clang::mantissa(30)]] double mass, age;
};

enum { BYTES = sizeof(struct star) };
// expected-warning@+1 {{'struct star' has 11 bytes when packed, so this division by 8}}
double row[sizeof(struct star) / 8];

size_t divides(size_t count, struct pair *pair) {
  size_t sum = 0, bytes = sizeof *pair, changed = sizeof *pair;
  sum += sizeof(struct star) / sizeof(double); // expected-warning {{drops a remainder}}
  sum += sizeof *pair / sizeof(float);         // expected-warning {{'struct pair' has 22 bytes}}
  sum += count * sizeof(struct star) / 4;      // expected-warning {{drops a remainder}}
  sum += sizeof pair->stars >> 3;              // expected-warning {{drops a remainder}}
  sum += BYTES / sizeof(double);               // expected-warning {{drops a remainder}}
  sum += bytes / sizeof(double);               // expected-warning {{drops a remainder}}

  changed += 2;
  sum += changed / sizeof(double);
  sum += (sizeof(struct star) + sizeof(double) - 1) / sizeof(double);
  sum += sizeof(struct star) / sizeof(double) + 1;
  sum += sizeof pair->stars / sizeof pair->stars[0];
  sum += 8 * sizeof(struct star) / sizeof(double);
  sum += count * sizeof(struct star) / 1024;
  sum += sizeof(struct padded) / sizeof(double);
  sum += (size_t)(sizeof(struct star) / 8.0);
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wbackend-plugin"
  sum += sizeof(struct star) / sizeof(double);
#pragma clang diagnostic pop
  return sum;
}

size_t rounds_up(void) { return sizeof(struct star) / 8 + (sizeof(struct star) % 8 != 0); }

union key {
  uint32_t whole; // expected-warning {{'whole' lies over 'parts', whose members packing has moved}}
  struct {
    [[clang::pack_range(0, 65535)]] uint16_t cell; // expected-note {{packed here}}
    uint16_t rank;
  } parts;
};

union components {
  struct star star;
  double values[2]; // expected-warning {{'values' lies over 'star'}}
};

struct click {
  [[clang::pack_range(0, 3)]] int type; // expected-note 2 {{packed here}}
  double x;
};

union event {
  int type; // expected-warning {{'type' lies over 'click'}}
  struct click click;
  struct {
    int type;
    char letter;
  } press; // expected-warning {{'press' lies over 'click'}}
};

double puns(union components *components, union event *event) {
  const union key key = {7};                        // expected-note {{used here}}
  const double value = components->values[1];       // expected-note {{used here}}
  const int type = event->type + event->press.type; // expected-note 2 {{used here}}
  return key.parts.cell + value + type + event->click.x;
}

struct shape {
  enum { CIRCLE, BOX, NUMBER, NAME } kind;
  union {
    struct {
      [[clang::mantissa(7)]] float radius, angle;
    } circle;
    struct {
      float width, height;
    } box;
    uint64_t number;
    char name[8];
  };
};

union slot {
  struct star star;
  union slot *next;
  long double alignment;
  char padding[16];
  unsigned char bytes[sizeof(struct star)];
};

union message {
  int type;
  struct {
    int type;
    [[clang::mantissa(7)]] float value;
  } reading;
};

union unmoved {
  uint32_t whole;
  struct {
    uint16_t rank;
    [[clang::pack_range(0, 65535)]] uint16_t cell;
  } parts;
};

union flags {
  uint16_t all;
  struct {
    [[clang::pack]] bool a, b;
  } each;
};

double alternatives(struct shape *shape, union slot *slot, union message *message, union unmoved *unmoved) {
  union flags flags = {0};
  flags.all = 0;
  return shape->circle.radius + shape->box.width + shape->number + shape->name[0] + slot->next->star.age +
         slot->bytes[0] + message->type + message->reading.value + unmoved->whole + flags.each.a;
}

#ifndef STANDARD
struct header {
  int length;
  char text[0];
};

struct packet {
  [[clang::pack]] bool urgent;
  struct header
      header; // expected-warning {{the packed members of 'packet' lie where the elements of 'text' would}}
};
#endif

struct old_star {
  double mass, age;
};

struct identity {
  long id;
};

struct named {
  struct identity identity;
  [[clang::mantissa(7)]] float size;
};

size_t transfers(FILE *file, struct pair *pair, struct old_star *old, struct named *named, char *buffer) {
  struct star *star = pair->stars;
  // expected-remark@+1 {{'fread' fills 'struct star' with raw bytes}}
  size_t sum = fread(pair->stars, sizeof *star, 2, file);
  sum += read(0, (char *)pair, sum); // expected-remark {{'read' fills 'struct pair'}}
  // expected-remark@+1 {{bytes of 'struct old_star' are copied over 'struct star'}}
  memcpy(star, old, sizeof *star);
  __builtin_memcpy(star, old, sum); // expected-remark {{are copied over}}
  memmove(old, star, sizeof *star); // expected-remark {{packing has moved the members of 'struct star'}}
  *star = *(struct star *)old;      // expected-remark {{are copied over}}

  sum += fread(old, sizeof *old, 1, file) + fwrite(star, sizeof *star, 1, file);
  sum += fread(named, sizeof(long), 1, file);
  memcpy(star, buffer, sizeof *star);
  memcpy(star, star + 1, sizeof *star);
  memcpy(pair, star + 2, sizeof *pair);
  memcpy(named, &named[1].identity, sizeof(struct identity));
  return sum;
}
