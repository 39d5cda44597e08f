// The spellings that a clang without the plugin hands on to IR.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MANTISSA(bits) __attribute__((annotate("tightpack.mantissa", bits)))
#define RANGE(min, max) __attribute__((annotate("tightpack.pack_range", min, max)))
#define PACK __attribute__((annotate("tightpack.pack")))
#define APART static __attribute__((noinline))
