// Where the driver unpacks the plugin.

// Many drivers at once agree on one whole plugin, and leave nothing else behind.
// RUN: export XDG_CACHE_HOME=%t/cache; seq 8 | xargs -P8 -I@ tightpack cc -c %s -o @.o
// RUN: XDG_CACHE_HOME=%t/cache tightpack plugin-path > path && ls cache/tightpack | count 1
// RUN: grep -F %t/cache/tightpack/ path && find cache -name '.*' | count 0

// A file that was cut short or cleaned away is written again.
// RUN: truncate -s 100 "$(cat path)" && rm cache/tightpack/*/libtightpack_pass.so
// RUN: XDG_CACHE_HOME=%t/cache tightpack cc -c %s

// RUN: env -u XDG_CACHE_HOME HOME=%t/home tightpack plugin-path | grep -F %t/home/.cache/tightpack/

// A folder with white space, or one that cannot be made, gives way to a private temporary one.
// RUN: mkdir tmp && touch file
// RUN: XDG_CACHE_HOME=%t/'a b' TMPDIR=%t/tmp tightpack plugin-path | grep -F %t/tmp/tightpack-$UID/
// RUN: XDG_CACHE_HOME=%t/file TMPDIR=%t/tmp tightpack plugin-path | grep -F %t/tmp/tightpack-$UID/
// RUN: stat -c %%a tmp/tightpack-$UID | grep -x 700

int main(void) {}
