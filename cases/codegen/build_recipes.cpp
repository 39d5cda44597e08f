// The manual's recipes for autotools and Meson, with the command and with the configuration file.
// RUN: split-file %s %t
// RUN: cp %S/build_inputs/* .

// RUN: autoreconf --install
// RUN: mkdir by_command && cd by_command && ../configure CC='tightpack cc' CXX='tightpack c++' && make && ./program
// RUN: mkdir by_config && cd by_config && config=--config=$(tightpack config-path) \
// RUN:   && ../configure CC="clang $config" CXX="clang++ $config" && make && ./program

// RUN: CC='tightpack cc' CXX='tightpack c++' meson setup command && meson compile -C command && command/program
// RUN: config=--config=$(tightpack config-path); CC="clang $config" CXX="clang++ $config" meson setup config
// RUN: meson compile -C config && config/program
// RUN: clang-tidy -p config --config='{Checks: "-*,clang-diagnostic-*,bugprone-sizeof-container"}' main.cpp depth.c

// clang-format off
//--- configure.ac
AC_INIT([cells], [1])
AM_INIT_AUTOMAKE([foreign])
AC_PROG_CC
AC_PROG_CXX
AC_CONFIG_FILES([Makefile])
AC_OUTPUT
//--- Makefile.am
AM_CPPFLAGS = -DMACROS -Wall -Werror
bin_PROGRAMS = program
program_SOURCES = main.cpp depth.c
//--- meson.build
project('cells', 'c', 'cpp', default_options: ['werror=true'])
add_project_arguments('-DMACROS', language: ['c', 'cpp'])
executable('program', 'main.cpp', link_with: library('depth', 'depth.c'))
