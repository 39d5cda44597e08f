// The paper's two listings: each function is a few instructions, with no branch and no call.
// RUN: tightpack c++ --target=x86_64-linux-gnu -O3 -S -fno-asynchronous-unwind-tables %s -o %t/out.s
// RUN: for limit in getB:2 setB:4 invertB:1 getF:3 setF:4 add:7; do \
// RUN:   awk "/^${limit%%:*}:/ { inside = 1 } inside && /^\tret/ { exit } inside && /^\t[a-z]/" %t/out.s > %t/body; \
// RUN:   cat %t/body; test -s %t/body; test $(wc -l < %t/body) -le ${limit#*:}; not grep -E 'call|\sj' %t/body; \
// RUN: done

struct Flag {
  [[clang::pack]] bool b;
};
struct Real {
  [[clang::mantissa(7)]] float f;
};

extern "C" {
bool getB(Flag &data) { return data.b; }
void setB(Flag &data, bool value) { data.b = value; }
void invertB(Flag &data) { data.b = !data.b; }
float getF(Real &data) { return data.f; }
void setF(Real &data, float value) { data.f = value; }
void add(Real &data, float value) { data.f += value; }
}
