// The release archive, unpacked to a path with spaces, builds the examples. scripts/check-install.sh does the
// same after `cargo install`.
// RUN: mkdir 'a b' && tar -xf "$(TIGHTPACK=$(command -v tightpack) %S/../../scripts/release.sh .)" -C 'a b' --strip-components=1
// RUN: ls 'a b'/include/tightpack_{hdf5,numbers}.h 'a b/share/tightpack/python/tightpack.py'
// RUN: cp -r 'a b/share/doc/tightpack/examples' 'my code'
// RUN: make -j -C 'my code/make' TIGHTPACK="$PWD/a b/bin/tightpack"
// RUN: 'my code/make/particles' | grep -x '16 bytes, x = 3, level = 4'

// The cargo example builds where it lies. The lock file keeps cargo to the crates that it has.
// RUN: cd 'a b/share/doc/tightpack/examples/cargo' && cp %S/../../Cargo.lock . \
// RUN:   && env -u CARGO_TARGET_DIR %t/'a b/bin/tightpack' cargo run --offline | grep -x '16 bytes, x = 3, level = 4'

// The module file finds its installation, also through a link in a site's own tree.
// RUN: mkdir -p site/tightpack && ln -s "$PWD/a b"/share/modulefiles/tightpack/* site/tightpack/
// RUN: . /usr/share/modules/init/bash; for tree in 'a b/share/modulefiles' site; do module use "$PWD/$tree"; \
// RUN:   module load tightpack; test "$(command -v tightpack-cc)" -ef 'a b/bin/tightpack-cc'; test "${CMAKE_PREFIX_PATH%%%%:*}" -ef 'a b'; \
// RUN:   module unload tightpack; test -z "$(command -v tightpack-cc | grep 'a b')"; module unuse "$PWD/$tree"; done

// CMake finds the package through PATH, and ccache's objects do not outlive the plugin that made them.
// RUN: export PATH="$PWD/a b/bin:$PATH" CCACHE_DIR=$PWD/ccache; \
// RUN:   CC=clang cmake -S 'my code/cmake' -B packed -DCMAKE_C_COMPILER_LAUNCHER=ccache && cmake --build packed -j
// RUN: packed/particles | grep -x '16 bytes, x = 3, level = 4'
// RUN: export CCACHE_DIR=$PWD/ccache; cmake --build packed | not grep Building; \
// RUN:   touch 'a b/bin/tightpack'; export XDG_CACHE_HOME=$(mktemp -d); trap 'rm -r "$XDG_CACHE_HOME"' EXIT; \
// RUN:   cmake --build packed | grep -c Building | grep -x 2
// RUN: CCACHE_DIR=ccache ccache --print-stats | grep -P '^cache_miss\t4$'

// Under GCC the macros vanish without a warning.
// RUN: CC=gcc CFLAGS='-std=c99 -Wall -Wextra -pedantic -Werror' cmake -S 'my code/cmake' -B plain -Dtightpack_DIR="$(tightpack cmake-path)"
// RUN: cmake --build plain && plain/particles | grep -x '32 bytes, x = 3, level = 4'
// RUN: sed -i 's/ OPTIONAL//' 'my code/cmake/CMakeLists.txt' && not cmake plain 2>&1 | grep "tightpack needs clang 22.* for 'physics'"
