//! Runs the programs in `cases/mpi` on real ranks, under Open MPI and under MPICH.

mod library;
#[allow(dead_code, unused_imports)]
#[path = "../support/mod.rs"]
mod support;

use anyhow::{Result, ensure};
use library::{Mpi, case};
use support::{outcome, succeed, temporary};

/// Makes two tests of each function, one for each library.
macro_rules! under_both {
    ($($test:ident),+ $(,)?) => {$(
        mod $test {
            #[test]
            fn open_mpi() -> anyhow::Result<()> {
                super::$test(super::Mpi::OpenMpi)
            }

            #[test]
            fn mpich() -> anyhow::Result<()> {
                super::$test(super::Mpi::Mpich)
            }
        }
    )+};
}

under_both!(
    cxx_and_rust_views,
    cxx_shapes,
    c_views,
    lent_members,
    finalize_callbacks,
    c_and_cxx_mistakes,
    benchmark_sends_the_right_bytes
);

const STRICT: [&str; 4] = ["-Wall", "-Wextra", "-Wpedantic", "-Werror"];

/// Each program is built twice anyway, so the two libraries share the optimisation levels between them.
fn level(mpi: Mpi) -> u8 {
    if mpi == Mpi::OpenMpi { 0 } else { 2 }
}

fn cxx_and_rust_views(mpi: Mpi) -> Result<()> {
    let folder = temporary()?;
    let [cxx, packed, unpacked] = ["cxx", "packed", "unpacked"].map(|name| folder.path().join(name));
    let mut compiler = mpi.compiler("views.cpp");
    succeed(
        compiler.arg(case("particle.cpp")).args(STRICT).arg(format!("-O{}", level(mpi))).arg("-o").arg(&cxx),
    )?;
    mpi.expect_ok(&[&cxx, &cxx], &[])?;
    for (word, when) in [("early", "before MPI_Init"), ("late", "after MPI_Finalize")] {
        let ended = outcome(mpi.launcher(&[&cxx], &[word]).current_dir(&folder))?;
        let message = format!("the MPI datatype of 'Particle::halo' is used {when}");
        ensure!(ended.code != Some(0) && ended.stderr.contains(&message), "{word}: {}", ended.stderr);
    }

    for (program, level) in [(&unpacked, 0), (&packed, level(mpi))] {
        let mut rustc = mpi.rustc(program == &packed)?;
        rustc
            .args([&format!("-Copt-level={level}"), "-Dwarnings"])
            .arg(case("views.rs"))
            .arg("-o")
            .arg(program);
        let built = outcome(&mut rustc)?;
        ensure!(built.code == Some(0), "{}", built.stderr);
        let remarks =
            built.stderr.matches("remark: MPI view 'Nested' of 'Particle' also carries 'v',").count();
        ensure!(remarks == usize::from(program == &packed), "{}", built.stderr);
        mpi.expect_ok(&[program, program], &[])?;
    }
    mpi.expect_ok(&[&cxx, &packed], &["mixed"])
}

fn build_and_run(mpi: Mpi, source: &str, flags: &[&str]) -> Result<()> {
    let folder = temporary()?;
    let program = folder.path().join("program");
    let mut compiler = mpi.compiler(source);
    compiler.args(STRICT).arg(format!("-O{}", 2 - level(mpi))).args(flags).arg("-o").arg(&program);
    succeed(compiler.current_dir(&folder))?;
    mpi.expect_ok(&[&program, &program], &[])
}

fn cxx_shapes(mpi: Mpi) -> Result<()> {
    build_and_run(mpi, "bodies.cpp", &[])?;
    build_and_run(mpi, "shapes.cpp", &["-g"])
}

fn c_views(mpi: Mpi) -> Result<()> {
    build_and_run(mpi, "formats.c", &[])?;
    let last = case("last.c").display().to_string();
    build_and_run(mpi, "views.c", &[&last, "-g"])?;
    build_and_run(mpi, "views.c", &[&last, "-save-temps", "-DPREPROCESSED", "-Wno-gnu-line-marker"])
}

fn finalize_callbacks(mpi: Mpi) -> Result<()> {
    build_and_run(mpi, "finalize.c", &[])?;
    let folder = temporary()?;
    let program = folder.path().join("program");
    succeed(mpi.rustc(true)?.arg("-Dwarnings").arg(case("finalize.rs")).arg("-o").arg(&program))?;
    mpi.expect_ok(&[&program, &program], &[])
}

fn lent_members(mpi: Mpi) -> Result<()> {
    let folder = temporary()?;
    let program = folder.path().join("program");
    succeed(mpi.compiler("lent.c").args(STRICT).arg(format!("-O{}", level(mpi))).arg("-o").arg(&program))?;
    mpi.expect_ok(&[&program, &program], &[])?;
    let ended = outcome(mpi.launcher(&[&program, &program], &["beyond"]).current_dir(&folder))?;
    let message = "'m' of 'body' has left it: 24 bytes are used at offset 0, but the member has 8";
    ensure!(ended.code != Some(0) && ended.stderr.contains(message), "{}", ended.stderr);
    Ok(())
}

fn c_and_cxx_mistakes(mpi: Mpi) -> Result<()> {
    for source in ["refused.c", "refused.cpp"] {
        succeed(mpi.compiler(source).args(["-c", "-o", "/dev/null", "-Xclang", "-verify"]))?;
    }
    Ok(())
}

fn benchmark_sends_the_right_bytes(mpi: Mpi) -> Result<()> {
    build_and_run(mpi, "bench/ping_pong.cpp", &["-DCHECK_ONLY"])
}

#[test]
fn rust_mistakes() -> Result<()> {
    let source = case("refused.rs");
    let text = std::fs::read_to_string(&source)?;
    let expected: Vec<_> = (1..)
        .zip(text.lines())
        .filter_map(|(line, text)| Some((line, text.split_once("// error: ")?.1)))
        .collect();
    for packed in [false, true] {
        let mut rustc = Mpi::OpenMpi.rustc(packed)?;
        rustc.args(["--crate-type=lib", "--emit=metadata", "--error-format=short"]).arg(&source);
        let stderr = outcome(rustc.current_dir(&temporary()?))?.stderr;
        let errors: Vec<_> = stderr.lines().filter(|line| line.contains(": error")).collect();
        ensure!(errors.len() == expected.len(), "{stderr}");
        for (line, part) in &expected {
            let place = format!("refused.rs:{line}:");
            ensure!(
                errors.iter().any(|it| it.contains(&place) && it.contains(part)),
                "{place} {part}\n{stderr}"
            );
        }
    }
    Ok(())
}
