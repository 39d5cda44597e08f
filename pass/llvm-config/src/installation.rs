//! Finds the installations of LLVM to build for.

use std::{
    env, fs,
    path::{Path, PathBuf},
    process::Command,
};

use crate::{Abi, abi::oldest};

/// The variable that lists them: each by its folder, its `llvm-config` or its major version, with colons or commas in between.
pub const LIST: &str = "TIGHTPACK_LLVM";
/// The usual variable for one of them.
const SINGLE: &str = "LLVM_CONFIG";
/// The variable that names the folder for the compiled C++. Without it, nothing is linked, and so none is compiled.
pub const ARCHIVES: &str = "TIGHTPACK_ARCHIVES";

/// How many major versions are looked for.
const SEARCHED: u32 = 20;

/// An LLVM with its headers.
#[derive(Clone, Debug)]
pub struct Installation {
    /// What its compilers need of a plugin.
    pub abi: Abi,
    /// The folder of its programs.
    pub bin: PathBuf,
    /// That of its headers.
    pub include: PathBuf,
    /// That of its libraries.
    pub lib: PathBuf,
}

fn fail(message: &str) -> ! {
    eprintln!("error: {message}");
    std::process::exit(1)
}

impl Installation {
    fn of(entry: &str) -> Result<Installation, String> {
        let programs = match entry.parse::<u32>() {
            Ok(major) => vec![
                format!("llvm-config-{major}").into(),
                format!("/usr/lib/llvm-{major}/bin/llvm-config").into(),
            ],
            Err(_) if Path::new(entry).is_dir() => vec![Path::new(entry).join("bin/llvm-config")],
            Err(_) => vec![PathBuf::from(entry)],
        };
        let ask = |program: &PathBuf| {
            Command::new(program).args(["--version", "--bindir", "--includedir", "--libdir"]).output().ok()
        };
        let answer = programs
            .iter()
            .filter_map(ask)
            .find(|it| it.status.success())
            .ok_or("no llvm-config runs there")?;
        let answer = String::from_utf8_lossy(&answer.stdout);
        let [version, bin, include, lib] = Vec::from_iter(answer.lines())[..] else {
            return Err("it is no llvm-config".into());
        };
        let abi = Abi::of_version(version).filter(|it| it.major >= oldest());
        let abi = abi.ok_or(format!("it is LLVM {version}, and tightpack needs {} or later", oldest()))?;
        let settings = fs::read_to_string(Path::new(include).join("llvm/Config/abi-breaking.h"))
            .map_err(|_| "its headers are missing")?;
        let has_assertions = settings.contains("#define LLVM_ENABLE_ABI_BREAKING_CHECKS 1");
        Ok(Installation {
            abi: Abi { has_assertions, ..abi },
            bin: bin.into(),
            include: include.into(),
            lib: lib.into(),
        })
    }

    /// One for each ABI, those to prefer first: tested ones, and then new ones. Fails the build if there is none.
    pub fn all() -> Vec<Installation> {
        let setting = |name| {
            println!("cargo::rerun-if-env-changed={name}");
            env::var(name).ok().filter(|it| !it.is_empty())
        };
        let listed = |entry: &str| {
            Installation::of(entry)
                .unwrap_or_else(|why| fail(&format!("cannot build for the LLVM '{entry}': {why}")))
        };
        let mut all: Vec<_> = match (setting(LIST), setting(SINGLE)) {
            (Some(list), _) => list.split([':', ',']).filter(|it| !it.is_empty()).map(listed).collect(),
            (None, Some(program)) => vec![listed(&program)],
            (None, None) => {
                let majors = (oldest()..oldest() + SEARCHED).map(|it| it.to_string());
                majors.chain(["llvm-config".into()]).flat_map(|entry| Installation::of(&entry)).collect()
            }
        };
        all.sort_by_key(|it| (!it.abi.is_tested(), std::cmp::Reverse(it.abi.major), it.abi.to_string()));
        all.dedup_by_key(|it| it.abi);
        if all.is_empty() {
            fail(&format!(
                "found no LLVM {} or later with its headers; run scripts/setup.sh, or set {LIST} to its folder",
                oldest()
            ));
        }
        all
    }

    /// Whether it has Clang's headers too. Without them it serves only rustc and opt.
    pub fn has_clang(&self) -> bool {
        self.include.join("clang/AST/Decl.h").exists()
    }

    /// The one C++ compiler for all of them. That of the system comes first: what another makes may need a newer C++ library
    /// than rustc finds.
    pub fn compiler(all: &[Installation]) -> PathBuf {
        let own = all.iter().map(|it| it.bin.join("clang++")).filter(|it| it.exists());
        own.min_by_key(|it| !it.starts_with("/usr")).unwrap_or("clang++".into())
    }

    /// The compiled C++ of one part of the plugin, in the folder that [`ARCHIVES`] names.
    pub fn archive(&self, part: &str) -> String {
        format!("lib{part}_{}.a", self.abi)
    }
}
