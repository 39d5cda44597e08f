// cereal, Boost.Serialization and nlohmann's json write what they write for plain members, and read it back.

// RUN: clang++ -std=c++20 -w %s -lboost_serialization && ./a.out > expected && test $(grep -ac 'read 5 1.5 3 7$' expected) = 5
// RUN: tightpack c++ -std=c++20 %s -lboost_serialization && ./a.out | cmp - expected

#include <boost/archive/binary_iarchive.hpp>
#include <boost/archive/binary_oarchive.hpp>
#include <boost/archive/text_iarchive.hpp>
#include <boost/archive/text_oarchive.hpp>
#include <cereal/archives/binary.hpp>
#include <cereal/archives/portable_binary.hpp>
#include <iostream>
#include <nlohmann/json.hpp>
#include <sstream>

struct Pair {
  double a, b;
  template <class Archive> void serialize(Archive &archive, unsigned /*version*/) { archive & a & b; }
};
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Pair, a, b)

struct Body {
  [[clang::pack_range(0, 7)]] int lead;
  [[clang::mantissa(20)]] double m, x[3];
  [[clang::mantissa(20)]] Pair both;
  template <class Archive> void serialize(Archive &archive, unsigned /*version*/) {
    archive & lead & m & x & both;
  }
};
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Body, lead, m, x, both)

static const Body BODY{5, 1.5, {1, 2, 3}, {6, 7}};

static void show(const Body &b) {
  std::cout << "\nread " << b.lead << ' ' << b.m << ' ' << b.x[2] << ' ' << b.both.b << '\n';
}

template <class Out, class In> static void there_and_back() {
  std::stringstream file;
  Body body{};
  {
    Out out(file);
    out & BODY;
  }
  std::cout << file.str();
  In in(file);
  in & body;
  show(body);
}

int main() {
  there_and_back<boost::archive::text_oarchive, boost::archive::text_iarchive>();
  there_and_back<boost::archive::binary_oarchive, boost::archive::binary_iarchive>();
  there_and_back<cereal::BinaryOutputArchive, cereal::BinaryInputArchive>();
  there_and_back<cereal::PortableBinaryOutputArchive, cereal::PortableBinaryInputArchive>();
  const nlohmann::json text = BODY;
  std::cout << text;
  show(text.get<Body>());
}
