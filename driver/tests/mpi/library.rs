//! The two MPI libraries: how to compile for each, and how to start ranks that stay on this machine.

use std::{
    path::{Path, PathBuf},
    process::Command,
    sync::OnceLock,
};

use anyhow::{Context, Result, anyhow};
use serde_json::Value;

use crate::support::{self, DRIVER, SCRATCH, command, succeed};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mpi {
    OpenMpi,
    Mpich,
}

/// A file in `cases/mpi`.
pub fn case(name: &str) -> PathBuf {
    support::root().join("cases/mpi").join(name)
}

impl Mpi {
    /// One of the library's programs, under the name that Debian gives it.
    fn program(self, name: &str) -> String {
        format!("{name}.{}", if self == Mpi::OpenMpi { "openmpi" } else { "mpich" })
    }

    fn build_crates(self) -> Result<Vec<String>> {
        // Cargo does not know that `mpi-sys` depends on MPICC. A profile setting keeps the two builds apart,
        // while they share their slowest part, bindgen.
        let apart = format!("--config=profile.dev.package.mpi-sys.opt-level={}", self as u8);
        let mut cargo = Command::new(env!("CARGO"));
        cargo.current_dir(support::root()).env("MPICC", self.program("mpicc")).env_remove("MPI_PKG_CONFIG");
        cargo.args([
            "build",
            "--package=tightpack",
            "--features=mpi",
            "--config=profile.dev.debug=false",
            &apart,
        ]);
        cargo.arg("--message-format=json-render-diagnostics").arg(format!("--target-dir={SCRATCH}/mpi"));
        let mut flags = vec!["--edition=2024".into(), format!("-Ldependency={SCRATCH}/mpi/debug/deps")];
        for line in succeed(&mut cargo)?.lines() {
            let message: Value = serde_json::from_str(line)?;
            let texts = |key: &str| message[key].as_array().into_iter().flatten().filter_map(Value::as_str);
            flags.extend(texts("linked_paths").map(|path| format!("-L{path}")));
            if let Some(name @ ("mpi" | "tightpack")) = message["target"]["name"].as_str() {
                // The metadata's file has the hash in its name, and the library beside it stays put.
                let metadata = texts("filenames").find_map(|file| file.strip_suffix(".rmeta"));
                flags.push(format!("--extern={name}={}.rlib", metadata.context("cargo names no library")?));
            }
        }
        Ok(flags)
    }

    /// rustc, with the crates `tightpack` and `mpi`.
    pub fn rustc(self, packed: bool) -> Result<Command> {
        static FLAGS: [OnceLock<Result<Vec<String>>>; 2] = [const { OnceLock::new() }; 2];
        let flags = FLAGS[self as usize].get_or_init(|| self.build_crates());
        let mut rustc = command(if packed { DRIVER } else { "env" });
        rustc.arg("rustc").args(flags.as_ref().map_err(|error| anyhow!("{error:#}"))?);
        rustc.args(packed.then_some("--cfg=packed"));
        Ok(rustc)
    }

    /// The library's own wrapper, `mpicc` or `mpicxx`, around the driver.
    pub fn compiler(self, source: &str) -> Command {
        let (wrapper, standard) =
            if source.ends_with(".c") { ("mpicc", "-std=c23") } else { ("mpicxx", "-std=c++23") };
        let mut compiler = command(self.program(wrapper));
        for library in ["OMPI", "MPICH"] {
            compiler
                .env(format!("{library}_CC"), "tightpack cc")
                .env(format!("{library}_CXX"), "tightpack c++");
            compiler.arg(format!("-D{library}_SKIP_MPICXX"));
        }
        compiler.arg(standard).arg(case(source));
        compiler
    }

    /// Starts one rank of each program, connected through shared memory alone.
    pub fn launcher(self, programs: &[&Path], arguments: &[&str]) -> Command {
        let mut launcher = command(self.program("mpiexec"));
        match self {
            Mpi::OpenMpi => launcher
                .args(["--allow-run-as-root", "--oversubscribe", "--bind-to", "none"])
                .args(["--mca", "pml", "ob1", "--mca", "btl", "self,vader", "--mca", "plm", "isolated"])
                .args(["--mca", "oob_tcp_if_include", "lo", "--mca", "mpi_yield_when_idle", "1"])
                .args(["--mca", "btl_vader_single_copy_mechanism", "none"]),
            Mpi::Mpich => launcher
                .args(["-launcher", "fork", "-hosts", "127.0.0.1", "-localhost", "127.0.0.1"])
                .env("UCX_TLS", "self,sm"),
        };
        for (index, program) in programs.iter().enumerate() {
            launcher.args((index > 0).then_some(":")).args(["-n", "1"]).arg(program).args(arguments);
        }
        launcher
    }

    /// Runs ranks that each print `ok` at their end, and nothing else. MPICH would name leaked handles.
    pub fn expect_ok(self, programs: &[&Path], arguments: &[&str]) -> Result<()> {
        let folder = support::temporary()?;
        let outcome = support::outcome(self.launcher(programs, arguments).current_dir(&folder))?;
        let support::Outcome { code, stdout, stderr } = outcome;
        let is_ok =
            code == Some(0) && stdout.matches("ok").count() == programs.len() && !stderr.contains("leaked");
        anyhow::ensure!(is_ok, "{programs:?} under {self:?} ended with {code:?}\n{stdout}\n{stderr}");
        Ok(())
    }
}
