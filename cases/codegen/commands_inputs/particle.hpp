// The record of commands_layout.cpp.
#pragma once

enum class State { Idle = 1, Moving = 5, Gone = 9 };

struct Particle {
  char tag;
  double history[6];
  [[clang::mantissa(BITS), tightpack::rounding(nearest)]] double v[3];
  [[clang::pack, tightpack::group(flags)]] State state;
  [[clang::pack_range(-4, 3)]] int level;
  [[clang::pack, tightpack::group(flags)]] bool kicked;
};
