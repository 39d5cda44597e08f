//! Links the parts of the plugin that depend on the version of LLVM, and tries them.
//!
//! The Rust code is the same library for all versions. Each version's C++ becomes a small library that needs it.

use std::{
    fs, io,
    path::{Path, PathBuf},
    process::Command,
};

use tightpack_llvm_config::Installation;

/// The files of LLVM that only wrap its C++ for C, each with its archive. A static clang has no use for them, and so lacks them.
const C_API: [(&str, &str); 6] = [
    ("Core", "Core"),
    ("Analysis", "Analysis"),
    ("BitReader", "BitReader"),
    ("BitWriter", "BitWriter"),
    ("Target", "Target"),
    ("Passes", "PassBuilderBindings"),
];

fn output(command: &mut Command) -> io::Result<Vec<u8>> {
    let output = command.output()?;
    let complaint = || {
        format!(
            "{} ends with {}. {}",
            command.get_program().display(),
            output.status,
            String::from_utf8_lossy(&output.stderr)
        )
    };
    if output.status.success() { Ok(output.stdout) } else { Err(io::Error::other(complaint())) }
}

/// Where the libraries are made.
pub struct Linker<'a> {
    /// It has the libraries of the Rust code, and gets the others.
    pub folder: &'a Path,
    pub archives: &'a Path,
    pub compiler: PathBuf,
}

impl Linker<'_> {
    /// A command that links a library with these exports.
    fn command(&self, library: &str, exports: &str) -> io::Result<Command> {
        let script = self.folder.join("exports");
        fs::write(&script, format!("{{ global: {exports}; local: *; }};"))?;
        let mut linker = Command::new(&self.compiler);
        linker.current_dir(self.folder).args([
            "-shared",
            "-Wl,--gc-sections,--version-script=exports,-S",
            "-o",
            library,
        ]);
        Ok(linker)
    }

    fn part(&self, llvm: &Installation, part: &str) -> io::Result<String> {
        let (library, archive) = (llvm.abi.library(part), self.archives.join(llvm.archive(part)));
        if !archive.exists() {
            return Err(io::Error::other(
                "the C++ does not compile against its headers; `cargo build -vv` shows why",
            ));
        }
        let mut linker = self.command(&library, "tightpack_*")?;
        linker
            .arg("-Wl,--whole-archive")
            .arg(archive)
            .arg("-Wl,--no-whole-archive,--no-as-needed,--disable-new-dtags,-rpath,$ORIGIN");
        output(linker.arg("-L.").arg(format!("-l:libtightpack_{part}.so"))).map(|_| library)
    }

    /// The functions of the C API that the pass calls, taken from LLVM's archives.
    fn api(&self, llvm: &Installation) -> io::Result<String> {
        let tool = |name| Command::new(llvm.bin.join(name));
        let needs = output(
            tool("llvm-nm")
                .args(["--dynamic", "--undefined-only", "--format=just-symbols"])
                .arg(self.folder.join("libtightpack_pass.so")),
        )?;
        let needs = String::from_utf8_lossy(&needs);
        let library = llvm.abi.library("api");
        let mut linker = self.command(
            &library,
            &Vec::from_iter(needs.lines().filter(|it| it.starts_with("LLVM"))).join(";"),
        )?;
        for (archive, file) in C_API {
            let object = format!("{file}.cpp.o");
            let code = output(
                tool("llvm-ar").arg("p").arg(llvm.lib.join(format!("libLLVM{archive}.a"))).arg(&object),
            )?;
            // In LLVM's own releases, these are bitcode.
            linker.args(
                code.starts_with(b"BC").then(|| format!("--ld-path={}", llvm.bin.join("ld.lld").display())),
            );
            fs::write(self.folder.join(&object), code)?;
            linker.arg(object);
        }
        output(&mut linker).map(|_| library)
    }

    /// Packs a record with that LLVM's own clang, and compares its bytes and its values with what they must be.
    fn test(&self, llvm: &Installation) -> io::Result<()> {
        let (plugin, program) = (self.folder.join("libtightpack_plugin.so"), self.folder.join("self_test"));
        for level in ["-O0", "-O3"] {
            let mut clang = Command::new(llvm.bin.join("clang"));
            clang.args(["-fplugin=", "-fpass-plugin="].map(|flag| format!("{flag}{}", plugin.display())));
            output(clang.args(["-std=c23", level, "build/self_test.c", "-o"]).arg(&program))?;
            output(&mut Command::new(&program))?;
        }
        Ok(())
    }

    /// The names of the libraries for one LLVM.
    pub fn link(&self, llvm: &Installation) -> io::Result<Vec<String>> {
        let mut libraries = vec![self.part(llvm, "pass")?];
        libraries.extend(llvm.has_clang().then(|| self.part(llvm, "clang")).transpose()?);
        // Only a static clang needs it, and an LLVM may come without its archives.
        libraries.extend(self.api(llvm));
        if !llvm.abi.is_tested() {
            self.test(llvm).map_err(|error| io::Error::other(format!("it fails the self-test: {error}")))?;
        }
        Ok(libraries)
    }
}
