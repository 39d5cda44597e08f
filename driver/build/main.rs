//! Builds the plugin's libraries with a nested cargo, and lists the files that the driver embeds.
//!
//! Stable cargo cannot depend on another package's shared library, hence the nesting.

mod versions;

use std::{
    env,
    ffi::OsString,
    fmt::Write,
    fs,
    hash::{DefaultHasher, Hash, Hasher},
    io,
    path::{Path, PathBuf},
    process::Command,
};

use tightpack_llvm_config::{ARCHIVES, Installation, LIST};

const PROFILE: &str = "plugin";

/// Each package, and its library.
const LIBRARIES: [(&str, &str); 4] = [
    ("tightpack-pass", "libtightpack_pass.so"),
    ("tightpack-clang", "libtightpack_clang.so"),
    ("tightpack-loader", "libtightpack_plugin.so"),
    ("tightpack-probe", "libtightpack_probe.so"),
];

const SOURCES: [&str; 10] = [
    "Cargo.toml",
    "Cargo.lock",
    "annotate/clang",
    "cmake",
    "layout/Cargo.toml",
    "layout/src",
    "pass",
    "probe",
    "python/tightpack.py",
    "runtime-c",
];

fn variable(name: &str) -> OsString {
    env::var_os(name).unwrap_or_else(|| panic!("cargo sets {name}"))
}

/// Whether a variable describes the outer build. Inherited, it would make debug, release and clippy builds
/// each rebuild the libraries.
fn is_outer_setting(name: &str) -> bool {
    let prefixes = ["CARGO_CFG_", "CARGO_FEATURE_", "CARGO_PKG_", "CARGO_MANIFEST_", "CLIPPY_"];
    let names = ["CARGO_BUILD_TARGET", "DEBUG", "HOST", "OPT_LEVEL", "OUT_DIR", "PROFILE", "TARGET"];
    names.contains(&name) || prefixes.iter().any(|prefix| name.starts_with(prefix))
}

/// Builds the libraries, and returns their folder.
fn build_libraries(workspace: &Path, out: &Path, all: &[Installation]) -> io::Result<PathBuf> {
    // Cargo locks one profile's folder, so the nested build can share the outer target folder.
    let outer = out.ancestors().find(|folder| folder.join(".cargo-lock").exists());
    let base = outer.filter(|folder| !folder.ends_with(PROFILE)).and_then(Path::parent).unwrap_or(out);
    let mut cargo = Command::new(variable("CARGO"));
    cargo.current_dir(workspace).args(["build", "--profile", PROFILE]);
    let mut target_folder = base;
    if base.ends_with(variable("TARGET")) {
        cargo.arg("--target").arg(variable("TARGET"));
        target_folder = base.parent().unwrap_or(base);
    }
    if workspace.join("Cargo.lock").exists() {
        cargo.arg("--locked");
    }
    for (package, _) in LIBRARIES {
        cargo.args(["--package", package]);
    }
    for (name, _) in env::vars_os().filter(|(name, _)| name.to_str().is_some_and(is_outer_setting)) {
        cargo.env_remove(name);
    }
    // Empty values also override cargo's configuration files.
    cargo
        .envs(["CARGO_ENCODED_RUSTFLAGS", "RUSTC_WRAPPER", "RUSTC_WORKSPACE_WRAPPER"].map(|name| (name, "")));
    cargo.envs(["CARGO_TARGET_DIR", "CARGO_BUILD_BUILD_DIR"].map(|name| (name, target_folder)));
    let list =
        Vec::from_iter(all.iter().map(|it| it.bin.join("llvm-config").display().to_string())).join(":");
    cargo.env(LIST, list).env(ARCHIVES, base.join(PROFILE).join("archives"));
    if !cargo.stdout(io::stderr()).status()?.success() {
        return Err(io::Error::other("the plugin's libraries did not build"));
    }
    Ok(base.join(PROFILE))
}

/// Links the plugin for each LLVM in a folder of this build's own. Returns that, and the names of the libraries in it.
fn build_plugin(workspace: &Path, out: &Path) -> io::Result<(PathBuf, Vec<String>)> {
    let (all, folder) = (Installation::all(), out.join("plugin"));
    let built = build_libraries(workspace, out, &all)?;
    let mut names = Vec::from(LIBRARIES.map(|(_, name)| name.to_owned()));
    fs::create_dir_all(&folder)?;
    names.iter().try_for_each(|name| fs::copy(built.join(name), folder.join(name)).map(drop))?;
    let linker = versions::Linker {
        folder: &folder,
        archives: &built.join("archives"),
        compiler: Installation::compiler(&all),
    };
    let mut served = Vec::new();
    for llvm @ Installation { abi, .. } in &all {
        match linker.link(llvm) {
            Ok(libraries) => {
                if !abi.is_tested() {
                    println!(
                        "cargo::warning=tightpack is not tested on LLVM {abi}, which has only passed a self-test"
                    );
                }
                names.extend(libraries);
                served.push(format!("{abi}={}", llvm.bin.display()));
            }
            Err(error) if abi.is_tested() => {
                return Err(io::Error::other(format!("LLVM {abi}: {error}")));
            }
            Err(error) => {
                println!("cargo::warning=LLVM {abi} is left out: {}", error.to_string().replace('\n', " "))
            }
        }
    }
    if served.is_empty() {
        return Err(io::Error::other(format!("no LLVM is left; set {LIST} to the folder of a tested one")));
    }
    println!("cargo::rustc-env=TIGHTPACK_BUILT_FOR={}", served.join(":"));
    Ok((folder, names))
}

/// The name of each embedded file in the unpacked folder, and where it is now.
fn files(workspace: &Path, (libraries, names): (PathBuf, Vec<String>)) -> io::Result<Vec<(String, PathBuf)>> {
    let mut files = vec![("rustdoc".to_owned(), workspace.join("driver/src/rust/rustdoc.sh"))];
    files.extend(names.into_iter().map(|name| (name.clone(), libraries.join(name))));
    files.push(("clang.cfg".to_owned(), workspace.join("runtime-c/clang.cfg")));
    files.push(("python/tightpack.py".to_owned(), workspace.join("python/tightpack.py")));
    for (source, wanted, folder) in [("runtime-c", "h", "include"), ("cmake", "cmake", "cmake")] {
        for entry in fs::read_dir(workspace.join(source))? {
            let entry = entry?;
            if entry.path().extension().is_some_and(|extension| extension == wanted) {
                files.push((format!("{folder}/{}", entry.file_name().display()), entry.path()));
            }
        }
    }
    files.sort();
    Ok(files)
}

fn main() -> io::Result<()> {
    let workspace = PathBuf::from(variable("CARGO_MANIFEST_DIR")).join("..");
    let out = PathBuf::from(variable("OUT_DIR"));
    for source in SOURCES.iter().chain(&["driver/src/rust/rustdoc.sh", "driver/build/self_test.c"]) {
        if workspace.join(source).exists() {
            println!("cargo::rerun-if-changed=../{source}");
        }
    }

    let mut hasher = DefaultHasher::new();
    let mut list = String::new();
    for (index, (name, path)) in files(&workspace, build_plugin(&workspace, &out)?)?.iter().enumerate() {
        // A copy, so that the hash still fits if another build replaces the library.
        let bytes = fs::read(path)?;
        (name, &bytes).hash(&mut hasher);
        fs::write(out.join(index.to_string()), bytes)?;
        write!(list, "({name:?}, include_bytes!(\"{index}\")),").map_err(io::Error::other)?;
    }
    println!("cargo::rustc-env=TIGHTPACK_CONTENT_HASH={:016x}", hasher.finish());
    fs::write(out.join("files.rs"), format!("&[{list}]"))
}
