// Templates, inheritance, special members, comparisons, unions and exceptions.

#include "../check.h"

#include <algorithm>
#include <compare>
#include <map>
#include <optional>
#include <string>
#include <tuple>
#include <type_traits>
#include <variant>
#include <vector>

template <class Real, int Bits, int Count> class Body {
public:
  enum class State { Idle, Moving, Gone = 9 };
  static constexpr int Top = Count - 1;
  Real get(int d) const;
  void set(int d, Real value);
  [[clang::pack]] State state = State::Gone;
  [[clang::pack_range(-Top, Top)]] int index = Top;

private:
  [[clang::mantissa(Bits)]] Real v[Count]{};
};
template <class Real, int Bits, int Count> Real Body<Real, Bits, Count>::get(int d) const { return v[d]; }
template <class Real, int Bits, int Count> void Body<Real, Bits, Count>::set(int d, Real value) {
  v[d] = value;
}
template class Body<float, 3, 2>;

struct Root {
  virtual ~Root() = default;
  virtual int total() const { return root; }
  [[clang::pack_range(0, 7)]] int root = 1;
};
struct Left : virtual Root {
  [[clang::pack_range(0, 7)]] int left = 2;
};
struct Right : virtual Root {
  [[clang::pack_range(0, 7)]] int right = 3;
};
struct Diamond : Left, Right {
  int total() const override { return root + left + right + own; }
  [[clang::pack_range(0, 7)]] int own = 4;
};

struct Named {
  int before;
  [[clang::pack_range(0, 63)]] int level, all[2];
  int between;
  std::string name;
  [[clang::mantissa(10)]] double rho;
  int after;
  auto operator<=>(const Named &) const = default;
};

struct Defaulted {
  Defaulted() = default;
  Defaulted(const Defaulted &);
  Defaulted &operator=(const Defaulted &);
  [[clang::pack_range(0, 63)]] volatile int level = 0;
  [[clang::pack]] mutable bool seen = false;
};
Defaulted::Defaulted(const Defaulted &) = default;
Defaulted &Defaulted::operator=(const Defaulted &) = default;

struct Tiny {
  [[clang::pack_range(0, 15)]] unsigned a, b;
  friend bool operator==(Tiny, Tiny) = default;
};
struct Tail : Tiny {
  char after;
};
struct Single {
  [[clang::pack_range(4, 4)]] int only;
};
struct alignas(16) Aligned {
  [[clang::pack]] bool flag;
};
struct Squeezed {
  int plain;
  [[clang::pack]] bool flag;
} __attribute__((packed));

static Tiny swapped(Tiny given) { return {given.b, given.a}; }
static int overload(unsigned) { return 1; }
[[maybe_unused]] static int overload(int) { return 2; }

int main() {
  using Wide = Body<double, 10, 3>;
  Wide body;
  body.set(2, 0.1);
  CHECK_PACKED(sizeof body == 9 && body.get(2) == TENTH && sizeof(Body<float, 3, 2>) == 4);
  CHECK(body.state == Wide::State::Gone && body.index == 2 && body.get(0) == 0);

  Diamond diamond;
  diamond.left = 7;
  Diamond other = diamond, third;
  third = other;
  CHECK(static_cast<Root &>(third).total() == 15 && static_cast<Right &>(other).right == 3);

  Named first{1, 2, {3, 4}, 5, "a name that is too long for the string's own buffer", 0.5, 6};
  Named second = first, moved = std::move(second), assigned{};
  assigned = moved;
  CHECK(assigned == first && assigned.name.data() != moved.name.data() && assigned.after == 6 &&
        assigned.between == 5);
  assigned.all[1] = 5;
  CHECK(first < assigned && (assigned <=> first) > 0);
  std::vector<Named> all{assigned, first};
  std::ranges::sort(all, {}, [](const Named &each) { return each.all[1]; });
  CHECK(all[0].all[1] == 4 && all[1].rho == 0.5);

  Defaulted source, target;
  source.level = 9;
  const Defaulted constant = source;
  constant.seen = true;
  target = constant;
  CHECK(target.level == 9 && target.seen);

  Tail tail{{1, 2}, 'x'};
  static_cast<Tiny &>(tail) = swapped(tail);
  Tiny &(Tiny::*assign)(const Tiny &) = &Tiny::operator=;
  Tiny tiny{};
  (tiny.*assign)(tail);
  CHECK(tiny == Tiny{2, 1} && tail.after == 'x' && overload(tiny.a) == 1 && tiny.b - tiny.a > 0);
  static_assert(std::is_same_v<decltype(tiny.a), unsigned> && std::is_trivially_copyable_v<Tiny> &&
                std::is_aggregate_v<Tiny>);
  CHECK_PACKED(sizeof(Tiny) == 1 && sizeof(Tail) == 2 && sizeof(Single) == 1 && sizeof(Aligned) == 16 &&
               sizeof(Squeezed) == 5);
  CHECK(Single{4}.only == 4 && alignof(Squeezed) == 1);

  union Either {
    Tiny tiny;
    double other;
  } either{.tiny = {3, 4}};
  std::variant<int, Tiny> variant = either.tiny;
  std::optional<Tiny> optional = std::get<Tiny>(variant);
  std::map<int, Tiny> map;
  map[1].a += optional->b;
  CHECK(map[1] == Tiny{4, 0});
  try {
    throw Named{first};
  } catch (Named caught) {
    CHECK(caught.level == 2);
  }
  try {
    (void)Named{1, 2, {3, tiny.a ? throw tiny.a : 0}};
  } catch (unsigned thrown) {
    CHECK(thrown == 2);
  }
}
