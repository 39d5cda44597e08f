// A file that is only compared links with a packed one, unless it needs a packed struct's layout.
// RUN: for language in c c++; do tightpack cc -x $language -c %s -DPACKED -o packed.o; \
// RUN:   link() { clang -x $language -fplugin=%plugin -fplugin-arg-tightpack-compare -c %s "-DUSE=$1" -o plain.o; clang packed.o plain.o 2>&1; }; \
// RUN:   link 'all == 0'; \
// RUN:   for use in 'sizeof *all' 'all->rho' 'all + 1 == 0' '(*all = *all, 0)' '(all++, 0)' '&all[1] == 0' 'all - all' '(all += 1, 0)' '__builtin_offsetof(struct cell, rho)'; do \
// RUN:     ! link "$use" > errors; grep 'disagree on the layout' errors; done; done

struct cell {
  __attribute__((annotate("tightpack.mantissa", 10))) double rho;
};

#ifdef PACKED
struct cell one;
#else
struct cell *all;
int main(void) { return (int)(USE); }
#endif
