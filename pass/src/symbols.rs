//! What a function's symbol tells: its name in the source, and whether it is one of Rust's own checks.

use cpp_demangle::{DemangleOptions, Symbol};

/// The path of a Rust function, without its hash.
pub fn rust_path(symbol: &str) -> Option<String> {
    rustc_demangle::try_demangle(symbol).ok().map(|name| format!("{name:#}"))
}

fn cxx(symbol: &str, options: DemangleOptions) -> Option<String> {
    // A C function `f` would pass for the type `float`.
    Symbol::new(Some(symbol).filter(|it| it.starts_with("_Z"))?)
        .ok()?
        .demangle(&options.no_return_type())
        .ok()
}

/// The name of a C++ function, with the types of its parameters.
pub fn cxx_signature(symbol: &str) -> Option<String> {
    cxx(symbol, DemangleOptions::new())
}

/// The name to show in a message.
pub fn readable(symbol: &str) -> String {
    rust_path(symbol)
        .or_else(|| cxx(symbol, DemangleOptions::new().no_params()))
        .unwrap_or_else(|| symbol.into())
}

pub fn is_rust_panic(symbol: &str) -> bool {
    rust_path(symbol).is_some_and(|path| path.starts_with("core::panicking::"))
}

/// Whether it checks, in a debug build, the arguments of an unsafe function of the standard library.
pub fn is_rust_precondition(symbol: &str) -> bool {
    rust_path(symbol).is_some_and(|path| path.starts_with("core::") && path.ends_with("::precondition_check"))
}
