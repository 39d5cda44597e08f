//! Compiles C++ against the headers of each LLVM. The driver's build script links the results.

use std::{env, fs, io, path::Path};

use crate::{ARCHIVES, Installation};

/// Makes an archive of one part of the plugin for each LLVM that is `wanted`. A failure for an untested one only leaves that out.
pub fn compile(
    part: &str,
    sources: &[impl AsRef<Path>],
    flags: &[&str],
    wanted: fn(&Installation) -> bool,
) -> io::Result<()> {
    println!("cargo::rerun-if-env-changed={ARCHIVES}");
    let (Some(archives), Some(out)) = (env::var_os(ARCHIVES), env::var_os("OUT_DIR")) else { return Ok(()) };
    let all = Installation::all();
    fs::create_dir_all(&archives)?;
    for llvm in all.iter().filter(|it| wanted(it)) {
        let (folder, archive) =
            (Path::new(&out).join(llvm.abi.to_string()), Path::new(&archives).join(llvm.archive(part)));
        let built = cc::Build::new()
            .cpp(true)
            .compiler(Installation::compiler(&all))
            .cargo_metadata(false)
            .out_dir(&folder)
            .std("c++20")
            .opt_level(1)
            .debug(false)
            .flag("-isystem")
            .flag(&llvm.include)
            .flags(["-fno-rtti", "-fno-exceptions", "-fvisibility-inlines-hidden"])
            .flags(flags)
            .flags((!llvm.abi.has_assertions).then_some("-DNDEBUG"))
            .define("LLVM_DISABLE_ABI_BREAKING_CHECKS_ENFORCING", "1")
            .files(sources)
            .try_compile(part);
        match built {
            Ok(()) => _ = fs::copy(folder.join(format!("lib{part}.a")), archive)?,
            Err(error) if llvm.abi.is_tested() => return Err(io::Error::other(error)),
            Err(_) => _ = fs::remove_file(archive),
        }
    }
    Ok(())
}
