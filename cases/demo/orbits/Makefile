CFLAGS = -O2
LDLIBS = -lm

orbits: orbits.c
