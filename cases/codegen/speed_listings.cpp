// The paper's listings keep their instruction counts, and simple loops over a member fold away.

// RUN: tightpack c++ -O3 --target=x86_64-linux-gnu -fno-asynchronous-unwind-tables -S %s -o all.s
// RUN: awk '/^[a-zA-Z]+:/ { name = $1; n = 0 } /^\t[a-z]/ { if ($1 == "retq") print name, n; n++ }' all.s > counts
// RUN: FileCheck --match-full-lines %s < counts
// RUN: FileCheck --check-prefix=CODE %s < all.s

// CHECK: getB: 2
// CHECK: setB: 4
// CHECK: invertB: 1
// CHECK: getF: 3
// CHECK: setF: 9
// CHECK: add: 7

struct Flag {
  [[clang::pack]] bool b;
};

struct Number {
  [[clang::mantissa(7)]] float f;
};

struct Row {
  [[clang::mantissa(15)]] float pair[2];
  [[clang::mantissa(7)]] float many[1024];
};

extern "C" {

bool getB(Flag &data) { return data.b; }
void setB(Flag &data, bool value) { data.b = value; }
void invertB(Flag &data) { data.b = !data.b; }
float getF(Number &data) { return data.f; }
void setF(Number &data, float value) { data.f = value; }
void add(Number &data, float value) { data.f += value; }

// The vectoriser pairs these two stores, and the back end must survive it.
void setPair(Row &row, const float (&values)[2]) {
  const float first = values[0], second = values[1];
  row.pair[0] = first;
  row.pair[1] = second;
}

// CODE-LABEL: scale:
// CODE: mulps
void scale(Row &row, float factor) {
  for (int i = 0; i < 1024; ++i)
    row.many[i] *= factor;
}
}
