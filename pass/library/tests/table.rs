//! Checks the table against the real headers, and the reading of symbols against what compilers emit.

use std::{collections::HashSet, fmt::Write, io::Write as _, process::Command, process::Stdio};

use tightpack_library::{Count, Extent, Purpose, ROWS, Role, Row, find, formatting, symbols};

/// The kind of each argument that a row relies on, as the name of a concept in `PRELUDE`.
fn demands(row: &Row) -> Vec<(usize, &'static str)> {
    let mut all = Vec::new();
    for &(argument, role) in row.roles {
        all.push((argument, if matches!(role, Role::Writes(_)) { "Writable" } else { "Pointer" }));
        let (Role::Reads(extent) | Role::Writes(extent)) = role else { continue };
        match extent {
            Extent::Typed => {}
            Extent::Bytes(factors) => all.extend(factors.iter().map(|&it| (it, "std::integral"))),
            Extent::Dataset => all.extend((0..4).map(|it| (it, "Identifier"))),
            Extent::Attribute => all.extend((0..2).map(|it| (it, "Identifier"))),
            Extent::Mpi { count, datatype, root } => {
                all.extend([(datatype, "Datatype")].into_iter().chain(root.map(|it| (it, "std::integral"))));
                match count {
                    Count::Once(it) | Count::EachRank(it) => all.push((it, "std::integral")),
                    Count::Displaced(counts, starts) => all.extend([(counts, "Counts"), (starts, "Counts")]),
                }
                if root.is_some() || !matches!(count, Count::Once(_)) {
                    all.push((usize::MAX, "Communicator"));
                }
            }
        }
    }
    if let Purpose::Allocates(sizes) | Purpose::Reallocates(sizes) = row.purpose {
        all.extend(sizes.iter().map(|&it| (it, "std::integral")));
    }
    all
}

const PRELUDE: &str = r"
#define OMPI_SKIP_MPICXX
#include <concepts>
#include <tuple>
#include <hdf5.h>
#include <inttypes.h>
#include <math.h>
#include <mpi.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <sys/random.h>
#include <sys/socket.h>
#include <time.h>
#include <unistd.h>
#include <zlib.h>
template <class T> concept Pointer = std::is_pointer_v<T>;
template <class T> concept Writable = Pointer<T> && !std::is_const_v<std::remove_pointer_t<T>>;
template <class T> concept Counts = std::same_as<T, const int *>;
template <class T> concept Datatype = std::same_as<T, MPI_Datatype>;
template <class T> concept Communicator = std::same_as<T, MPI_Comm>;
template <class T> concept Identifier = std::same_as<T, hid_t>;
template <class R, class... A> std::tuple<A...> parameters(R (*)(A...));
template <class R, class... A> std::tuple<A...> parameters(R (*)(A..., ...));
template <class All, size_t N> using At = std::tuple_element_t<N < 99 ? N : std::tuple_size_v<All> - 1, All>;
";

/// C++ has several functions of each of these names, or none.
const OVERLOADED: [&str; 6] = ["memchr", "memrchr", "strchr", "strrchr", "strstr", "remquo"];

#[test]
fn c_functions_have_the_arguments_that_their_rows_name() {
    let (mut source, mut checked) = (PRELUDE.to_owned(), 0);
    for (row, name) in ROWS.iter().flat_map(|row| row.names.split_whitespace().map(move |name| (row, name))) {
        let is_c =
            !name.contains([':', '.', '*']) && !["operator_", "__rust"].iter().any(|it| name.starts_with(it));
        for (argument, concept) in demands(row).into_iter().filter(|_| is_c && !OVERLOADED.contains(&name)) {
            writeln!(source, "static_assert({concept}<At<decltype(parameters({name})), {argument}U>>);")
                .unwrap();
            checked += 1;
        }
    }
    let includes = Command::new("pkg-config").args(["--cflags", "ompi-c", "hdf5-serial"]).output().unwrap();
    assert!(includes.status.success(), "Open MPI and HDF5 are needed: run scripts/setup.sh --tests");
    let mut compiler = Command::new("g++");
    compiler.args(["-std=c++20", "-fsyntax-only", "-w", "-xc++", "-"]);
    compiler.args(String::from_utf8(includes.stdout).unwrap().split_whitespace());
    let mut compiler = compiler.stdin(Stdio::piped()).spawn().unwrap();
    compiler.stdin.take().unwrap().write_all(source.as_bytes()).unwrap();
    assert!(compiler.wait().unwrap().success() && checked > 200);
}

#[test]
fn no_name_is_listed_twice() {
    let mut seen = HashSet::new();
    for name in ROWS.iter().flat_map(|row| row.names.split_whitespace()) {
        assert!(seen.insert(name), "{name}");
    }
}

#[test]
fn symbols_lead_to_their_names() {
    let expected = [
        ("__isoc23_sscanf", "sscanf"),
        ("__memcpy_chk", "memcpy"),
        ("__fread_chk", "__fread_chk"),
        ("fread.inline", "fread"),
        ("PMPI_Bcast", "MPI_Bcast"),
        ("llvm.memcpy.p0.p0.i64", "llvm.memcpy"),
        ("_ZdlPvm", "operator_delete_sized"),
        ("_ZnamSt11align_val_t", "operator_new"),
        ("_ZNSirsERd", "std::basic_istream::operator>>"),
        ("_ZNSo5writeEPKcl", "std::basic_ostream::write"),
        ("_ZNSt3__113basic_istreamIcNS_11char_traitsIcEEE4readEPcl", "std::basic_istream::read"),
        ("_ZNSt7__cxx1112basic_stringIcSt11char_traitsIcESaIcEE6appendEPKcm", "std::basic_string::append"),
        ("_ZStrsIdcSt11char_traitsIcEERSt13basic_istreamIT0_T1_ES6_RSt7complexIT_E", "std::operator>>"),
        (
            "_ZN5Catch16AssertionHandler10handleExprERKNS_20ITransientExpressionE",
            "Catch::AssertionHandler::handleExpr",
        ),
        ("_ZN4core9panicking9panic_fmt17h0123456789abcdefE", "core::panicking::panic_fmt"),
    ];
    for (symbol, name) in expected {
        assert_eq!(symbols::name(symbol).as_deref(), Some(name));
    }
    assert_eq!(symbols::name("_ZN4mine4readEPci"), None);
    assert_eq!(symbols::name("_ZnwmP4Pool"), None);
}

#[test]
fn patterns_cover_what_no_row_names() {
    let role = |symbol| find(symbol).and_then(|row| row.role(0));
    assert!(matches!(role("MPI_Send"), Some(Role::Reads(_))));
    assert!(matches!(role("MPI_Isend"), Some(Role::Keeps(_))));
    assert_eq!(
        role("_ZN4core3ptr19copy_nonoverlapping18precondition_check17h0123456789abcdefE"),
        Some(Role::Checks)
    );
    assert_eq!(role("ddot_"), None);
}

#[test]
fn symbols_tell_a_little_about_types() {
    assert!(
        symbols::is_stream_function("_ZrsRSiR6Vector") && !symbols::is_stream_function("_ZN6VectorpLERKS_")
    );
    assert!(
        symbols::takes_only_integers("_ZN7Counter4bindERKl")
            && !symbols::takes_only_integers("_ZN3Law2atERKd")
    );
    let is_special = symbols::is_constructor_or_destructor;
    assert!(is_special("_ZN4BaseD2Ev") && is_special("_ZN3BoxIdEC1Ev") && !is_special("_ZN4Base3runEv"));
    assert_eq!(symbols::readable("_ZN3BoxIdE3getEv.packed"), "Box::get");
    assert!(formatting::is_frozen("&[f64; 3]") && !formatting::is_frozen("core::cell::Cell<u8>"));
}
