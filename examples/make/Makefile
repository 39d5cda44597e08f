# make -j && ./particles
TIGHTPACK = tightpack
CC = "$(TIGHTPACK)" cc
CFLAGS = -O2 -Wall
VPATH = ..
OBJECTS = main.o drift.o

particles: $(OBJECTS)
	$(CC) $(LDFLAGS) $^ -o $@

# A new version of tightpack has a new plugin file, which rebuilds the objects.
$(OBJECTS): particle.h $(shell "$(TIGHTPACK)" plugin-path)

.PHONY: clean
clean:
	rm -f particles $(OBJECTS)
