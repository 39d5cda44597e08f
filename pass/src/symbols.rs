//! What a function's symbol tells: its name in the source, and whether it is one of Rust's own checks.

/// The path of a Rust function, without its hash.
pub fn rust_path(symbol: &str) -> Option<String> {
    rustc_demangle::try_demangle(symbol).ok().map(|name| format!("{name:#}"))
}

fn cxx_name(symbol: &str) -> Option<String> {
    let options = cpp_demangle::DemangleOptions::new().no_params().no_return_type();
    // A C function `f` would pass for the type `float`.
    cpp_demangle::Symbol::new(Some(symbol).filter(|it| it.starts_with("_Z"))?).ok()?.demangle(&options).ok()
}

/// The name to show in a message.
pub fn readable(symbol: &str) -> String {
    rust_path(symbol).or_else(|| cxx_name(symbol)).unwrap_or_else(|| symbol.into())
}

pub fn is_rust_panic(symbol: &str) -> bool {
    rust_path(symbol).is_some_and(|path| path.starts_with("core::panicking::"))
}

/// Whether it checks, in a debug build, the arguments of an unsafe function of the standard library.
pub fn is_rust_precondition(symbol: &str) -> bool {
    rust_path(symbol).is_some_and(|path| path.starts_with("core::") && path.ends_with("::precondition_check"))
}
