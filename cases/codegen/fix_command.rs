// `tightpack fix` on a package that is written for plain structs, and the errors that ask for it.

// The dependencies are those of our own lock file, which are downloaded already.
// RUN: cp -r %S/fix_inputs/package . && cp %S/../../Cargo.lock package && mkdir .cargo
// RUN: printf '[net]\noffline = true\n[build]\ntarget-dir = "target"\n' > .cargo/config.toml
// RUN: (cat %S/../../rustfmt.toml; echo 'style_edition = "2024"') > rustfmt.toml

// What the package prints without its annotations.
// RUN: cp -r package plain
// RUN: sed -i -E 's/#\[(tightpack::packed|pack[^]]*|mantissa[^]]*)\]|, tightpack::Pack//g' plain/src/*.rs
// RUN: cd plain && cargo run --target-dir target > ../expected && cargo run --target-dir target --example show >> ../expected

// One file is reached through a link, and has CRLF, a byte order mark and rare permissions.
// RUN: cd package && echo "tightpack = { path = '$(realpath %S/../../annotate)' }" >> Cargo.toml
// RUN: cd package && mv src/literals.rs real.rs && ln -s ../real.rs src/literals.rs && chmod 640 real.rs
// RUN: sed -i 's/$/\r/; 1s/^/\xef\xbb\xbf/' package/real.rs

// RUN: cd package && not tightpack cargo check 2> ../errors
// RUN: FileCheck %s --check-prefix=ERROR --implicit-check-not=__tightpack < errors
// ERROR-DAG: error[E0560]: `Seat` has packed members, so its literal needs a macro
// ERROR-DAG: = help: run `tightpack fix`, or put the literal inside `tightpack::new!(..)`
// ERROR-DAG: error[E0026]: `Seat` has packed members, which a pattern cannot see
// ERROR-DAG: error[E0502]: cannot borrow `*mote` as immutable because it is also borrowed as mutable
// ERROR-DAG: = help: run `tightpack fix`, or read into a variable first: using the packed member `drag`
// RUN: cd package && not tightpack cargo check --message-format=json-diagnostic-rendered-ansi > ../errors
// RUN: grep -q 'tightpack fix' errors && not grep __tightpack errors

// Neither guard lets a file change. The ceiling hides the repository that this test may run in.
// RUN: cp -a package before
// RUN: cd package && GIT_CEILING_DIRECTORIES=%t not tightpack fix 2>&1 | grep 'pass --allow-no-vcs'
// RUN: cd package && git init -q && not tightpack fix 2>&1 | grep 'pass --allow-dirty'
// RUN: diff -r -x .git before package

// RUN: cd package && git add . && git -c user.name=A -c user.email=a@localhost -c commit.gpgsign=false commit -qm A
// RUN: cd package && tightpack fix && tightpack cargo fmt --check
// RUN: cd package && (tightpack cargo run && tightpack cargo run --example show) | diff ../expected -
// RUN: cd package && tightpack cargo test --lib --test outside | grep -c '\.\.\. ok' | grep -x 2
// RUN: cd package && test -L src/literals.rs && stat -c %%a real.rs | grep -x 640
// RUN: cd package && not grep -v $'\r$' real.rs && head -c 3 real.rs | grep -x $'\xef\xbb\xbf'
// RUN: cat package/src/{patterns,borrows}.rs | FileCheck %s --check-prefix=EDIT
// EDIT: Some(seat{{.}}) if seat{{.}}.row == 0 => 0,
// EDIT: let (row, taken, price) = (seat.row, seat.taken, seat.price);
// EDIT: let change2 = mote.drag * change;
// EDIT-NEXT: mote.place += change2;

// A second run changes nothing.
// RUN: rm -r before && cp -a package before && tightpack fix --manifest-path package/Cargo.toml --allow-dirty
// RUN: diff -r -x .git before package

// Edition 2024 has chains of `let`, and drops temporaries at other times.
// RUN: cp -r %S/fix_inputs/package later && cp package/Cargo.* later && sed -i s/2021/2024/ {later,plain}/Cargo.toml
// RUN: cd later && tightpack fix --allow-no-vcs && { [ %llvm = 19 ] || grep 'seat.*row == 31' src/patterns.rs | grep -F '&&'; }
// RUN: diff <(cd plain && cargo run --target-dir target) <(cd later && tightpack cargo run | tee ../printed)
// RUN: grep -x 'guard 2' printed

// What cannot be mended stays as it is, and is listed.
// RUN: cp %S/fix_inputs/unmendable.rs package/examples
// RUN: cd package && not tightpack fix --example unmendable --allow-no-vcs 2> ../errors
// RUN: FileCheck %s --check-prefix=LEFT --implicit-check-not=__tightpack --implicit-check-not='cannot mend' < errors
// LEFT: no field `rows` on type `Seat`
// LEFT: unmendable.rs:24:17: cannot mend this use of the member `row`: a constant or a `const fn` cannot read
// LEFT: unmendable.rs:32:15: cannot mend this conflict with the member `axis`: `mote.axis` may change
// LEFT: unmendable.rs:35:9: cannot mend this pattern of `Pair`: it moves a field
// LEFT: unmendable.rs:40:5: cannot mend this literal of `Parcel`: `new!` would drop a field of the base sooner
// LEFT: unmendable.rs:44:5: cannot mend this pattern of `Seat`: it is assigned to
// LEFT: unmendable.rs:{{.*}}: cannot mend this literal of `Seat`: the edit does not compile
// LEFT: unmendable.rs:{{.*}}: cannot mend this pattern of `Parcel`: another error in its function hides
// RUN: (diff %S/fix_inputs/unmendable.rs package/examples || true) | grep '^>' > changed
// RUN: test $(wc -l < changed) = 1 && grep 'const FRONT: Seat = tightpack::new!' changed
