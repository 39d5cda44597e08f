# CC=clang-22 cmake -S . -B build -Dtightpack_DIR="$(tightpack cmake-path)" && cmake --build build
cmake_minimum_required(VERSION 3.18)
project(particles C)

find_package(tightpack REQUIRED)

add_library(physics ../drift.c)
tightpack_enable(physics OPTIONAL)

# It links to a packed target, so it is packed too.
add_executable(particles ../main.c)
target_link_libraries(particles PRIVATE physics)
