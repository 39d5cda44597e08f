//! What a function's symbol tells: its name in the source, and a little about its types.

use cpp_demangle::{DemangleOptions, Symbol};

use crate::authors;

/// How the symbols of the C++ libraries in the table start, after `_Z`, `_ZN` or `_ZNK`. Others are not demangled, which
/// is slow for expression templates.
const CXX_LIBRARIES: [&str; 5] = ["S", "3fmt", "5Catch", "5boost", "7testing"];

/// The abbreviations that the C++ ABI has for some classes.
const ABBREVIATIONS: [(&str, &str); 3] =
    [("istream", "basic_istream"), ("ostream", "basic_ostream"), ("string", "basic_string")];

/// The path of a Rust function, without its hash.
pub fn rust_path(symbol: &str) -> Option<String> {
    // The legacy form looks like C++, but for the hash at its end.
    let is_rust =
        symbol.starts_with("_R") || symbol.rsplit_once("17h").is_some_and(|it| it.1.find('E') == Some(16));
    is_rust.then(|| rustc_demangle::try_demangle(symbol).ok())?.map(|name| format!("{name:#}"))
}

fn cxx(symbol: &str, options: DemangleOptions) -> Option<String> {
    // A C function `f` would pass for the type `float`.
    Symbol::new(Some(symbol).filter(|it| it.starts_with("_Z"))?)
        .ok()?
        .demangle(&options.no_return_type())
        .ok()
}

/// A name without what stands in angle or square brackets: template arguments and ABI tags.
fn without_arguments(name: &str) -> String {
    let (mut bare, mut depth, mut rest) = (String::new(), 0_u32, name);
    while let Some(next) = rest.chars().next() {
        if depth == 0 && bare.ends_with("operator") {
            let signs = ["<=>", "<<=", ">>=", "<<", ">>", "<=", ">=", "->", "[]", "<", ">"];
            if let Some(sign) = signs.into_iter().find(|sign| rest.starts_with(sign)) {
                bare += sign;
                rest = &rest[sign.len()..];
                continue;
            }
        }
        match next {
            '<' | '[' => depth += 1,
            '>' | ']' => depth = depth.saturating_sub(1),
            _ if depth == 0 => bare.push(next),
            _ => {}
        }
        rest = &rest[next.len_utf8()..];
    }
    bare.trim_end_matches([' ', ':']).into()
}

/// The name to show in a message.
pub fn readable(symbol: &str) -> String {
    let cxx_name = || cxx(symbol, DemangleOptions::new().no_params()).map(|name| without_arguments(&name));
    rust_path(symbol).or_else(cxx_name).unwrap_or_else(|| symbol.into())
}

/// The standard forms of `new` and `delete`. Any other is a placement form of the program's own.
fn allocation(symbol: &str) -> Option<&'static str> {
    let after = |prefixes: [&str; 2]| prefixes.into_iter().find_map(|prefix| symbol.strip_prefix(prefix));
    let is_standard =
        |rest| ["", "St11align_val_t", "RKSt9nothrow_t", "St11align_val_tRKSt9nothrow_t"].contains(&rest);
    if let Some(rest) = after(["_Znw", "_Zna"]) {
        return is_standard(rest.strip_prefix(['m', 'j'])?).then_some("operator_new");
    }
    let rest = after(["_ZdlPv", "_ZdaPv"])?;
    match rest.strip_prefix(['m', 'j']) {
        Some(rest) => is_standard(rest).then_some("operator_delete_sized"),
        None => is_standard(rest).then_some("operator_delete"),
    }
}

fn cxx_name(symbol: &str) -> Option<String> {
    let scope = symbol["_Z".len()..].trim_start_matches(['N', 'K']);
    CXX_LIBRARIES.iter().find(|start| scope.starts_with(**start))?;
    let name = without_arguments(&cxx(symbol, DemangleOptions::new().no_params())?);
    let is_version = |part: &&str| {
        let number = ["__cxx", "__", "v"].into_iter().find_map(|start| part.strip_prefix(start));
        number.is_some_and(|number| number.parse::<u32>().is_ok())
    };
    let in_full = |part| ABBREVIATIONS.iter().find(|it| it.0 == part).map_or(part, |it| it.1);
    Some(name.split("::").filter(|part| !is_version(part)).map(in_full).collect::<Vec<_>>().join("::"))
}

/// A method goes by its trait's name, or else by its type's. One of a built-in type has its crate's.
fn rust_name(symbol: &str, path: &str) -> String {
    let bare = |path: &str| without_arguments(path).replace("::::", "::");
    if let Some((owner, rest)) = path.split_once("::<impl ").and_then(|it| it.1.split_once(" for ")) {
        return format!("{}{}", bare(owner), bare(&format!("<{rest}")));
    }
    let (home, rest) = path.split_at(authors::home(path).len());
    let Some(inside) = home.strip_prefix('<').and_then(|it| it.strip_suffix(">::")) else {
        return bare(path);
    };
    let owner = bare(inside);
    let owner = owner.rsplit(" as ").next().filter(|it| it.contains("::")).or(authors::first_crate(symbol));
    format!("{}::{}", owner.unwrap_or_default(), bare(rest))
}

/// The name under which the table would list a function: without template arguments, inline namespaces, and the prefixes
/// and suffixes that headers add.
pub fn name(symbol: &str) -> Option<String> {
    if let Some(path) = rust_path(symbol) {
        return Some(rust_name(symbol, &path));
    }
    if symbol.starts_with("_Z") {
        return allocation(symbol).map(String::from).or_else(|| cxx_name(symbol));
    }
    if let Some(intrinsic) = symbol.strip_prefix("llvm.") {
        return Some(format!("llvm.{}", intrinsic.split('.').next()?));
    }
    let symbol = symbol.trim_end_matches(".inline");
    // These two have the buffer's size in front of the other numbers.
    let fortified = symbol.strip_prefix("__").and_then(|it| it.strip_suffix("_chk"));
    let fortified = fortified.filter(|name| !name.starts_with("fread") && !name.starts_with("fgets"));
    let standard = ["__isoc99_", "__isoc23_"].into_iter().find_map(|start| symbol.strip_prefix(start));
    let profiled = symbol.strip_prefix('P').filter(|name| name.starts_with("MPI_"));
    Some(fortified.or(standard).or(profiled).unwrap_or(symbol).into())
}

/// Whether a C++ function has a stream as its object or its first parameter. Such a function returns that stream.
pub fn is_stream_function(symbol: &str) -> bool {
    cxx(symbol, DemangleOptions::new()).is_some_and(|signature| {
        let signature = without_arguments(&signature);
        let first = signature.split(',').next().unwrap_or_default();
        first.contains("std::") && (first.contains("istream") || first.contains("ostream"))
    })
}

/// Whether all references to numbers that a C++ function takes are to integers. IR does not tell a `double &` from a `long &`.
pub fn takes_only_integers(symbol: &str) -> bool {
    cxx(symbol, DemangleOptions::new()).is_some_and(|signature| {
        let has = |types: &[&str]| types.iter().any(|ty| signature.contains(ty));
        has(&["long const&", "long&", "int const&", "int&"]) && !has(&["float", "double"])
    })
}

/// Whether a function is a constructor or a destructor, which cannot use more of its object than its own class has.
pub fn is_constructor_or_destructor(symbol: &str) -> bool {
    symbol.starts_with("_ZN") && {
        let name = readable(symbol);
        let mut parts = name.rsplit("::");
        parts.next().is_some_and(|last| last.starts_with('~') || parts.next() == Some(last))
    }
}

/// Whether a function is an atomic operation of the C library or of OpenMP.
pub fn is_atomic(symbol: &str) -> bool {
    symbol.starts_with("__atomic_") || symbol.starts_with("__kmpc_atomic")
}

/// Whether a function only reports a failed check, with whatever addresses it is given.
pub fn reports_failure(symbol: &str) -> bool {
    symbol.starts_with("__ubsan_handle")
        || rust_path(symbol).is_some_and(|it| it.starts_with("core::panicking::"))
}

/// Whether a function is the one by which the `tightpack` crate fills in a new record.
pub fn is_rust_store(symbol: &str) -> bool {
    symbol.contains("9tightpack7storage5store")
        && rust_path(symbol).is_some_and(|it| it == "tightpack::storage::store")
}

/// Whether a function belongs to OpenMP's run-time library.
pub fn is_openmp(symbol: &str) -> bool {
    symbol.starts_with("__kmpc_") || symbol.starts_with("__tgt_")
}

/// Whether a symbol is a form of a C function that has further arguments, for checks.
pub fn is_fortified(symbol: &str) -> bool {
    symbol.starts_with("__") && symbol.ends_with("_chk")
}

/// Whether any C program may have a function of its own with this symbol.
pub fn is_plain_c(symbol: &str) -> bool {
    !symbol.starts_with('_') && !symbol.contains('.')
}
