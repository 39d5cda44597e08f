// References that would outlive a copy. Only the pass can see these.

#include <algorithm>
#include <array>
#include <functional>

struct Point {
  [[clang::mantissa(10)]] double a, b;
  [[clang::mantissa(10)]] std::array<double, 3> v;
};

struct Holder {
  const double &kept;
};

const double *remembered;
void remember(const double &value) { remembered = &value; }
const double &choose(const double &, const double &);
void fill(double *);
void keep(const Holder &);
template <class T> void forward(T &&value) { fill(&value); }

const double &smaller(const Point &p) { return std::min(p.a, p.b); } // error: packed member
void stored(const Point &p) { remember(p.a); }                       // error: packed member 'a'
double unknown(const Point &p) { return choose(p.a, 1); }            // error: packed member 'a'
void data(Point &p) { fill(p.v.data()); }                            // error: packed member 'v'
void held(Point &p) { keep(Holder{p.b}); }                           // error: packed member 'b'
void forwarded(Point &p) { forward(p.a); }                           // error: packed member 'a'
auto wrapped(Point &p) { return std::ref(p.a); }                     // error: packed member 'a'

// A pointer that comes out of a callee is no longer lent, and MPI keeps the buffer of a non-blocking call.
extern "C" int MPI_Isend(const void *buffer);
void look(const double *);
void wrapper(const double *first) { look(first); }
template <class T> void post(const T &value) { MPI_Isend(&value); }
struct Vector {
  double all[2];
  void receive() { fill(all); }
};
struct Body {
  [[clang::mantissa(10)]] Vector v;
};

void constant_data(const Point &p) { look(p.v.data()); }       // error: packed member 'v'
void wrapped_data(const Point &p) { wrapper(p.v.data()); }     // error: packed member 'v'
void address(const Point &p) { look(&std::max(p.a, p.a)); }    // error: packed member 'a'
void posted(const Point &p) { post(p.a); }                     // error: packed member 'a'
void received(Body &body) { body.v.receive(); }                // error: packed member 'v'

// What a visible callee does behind the front end's back.

const double &chosen(const double &value) { return choose(value, 1); }
const double &indexed(const double &a, const double &b, int which) {
  const double *both[] = {&a, &b};
  return *both[which];
}

void hidden_result(const Point &p) { remembered = &chosen(p.a); }    // error: packed member 'a'
void hidden_holder(Point &p, int i) { remember(indexed(p.b, 1, i)); } // error: packed member 'b'
