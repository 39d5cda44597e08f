//! Starts this program again as several MPI ranks, all on this machine.

use std::{env, os::unix::process::CommandExt, process::Command};

use anyhow::Error;

/// Settings for ranks that talk through shared memory alone: Open MPI's, and last the one for MPICH.
const LOCAL: [(&str, &str); 6] = [
    ("OMPI_MCA_plm", "isolated"),
    ("OMPI_MCA_pml", "ob1"),
    ("OMPI_MCA_btl", "self,vader"),
    ("OMPI_MCA_oob_tcp_if_include", "lo"),
    ("PMIX_MCA_ptl_tcp_if_include", "lo"),
    ("UCX_TLS", "self,sm"),
];

/// Settings that hold unless the user has others.
const DEFAULTS: [(&str, &str); 5] = [
    // A rank's threads need more than the one core that it would be bound to.
    ("OMPI_MCA_hwloc_base_binding_policy", "none"),
    ("OMPI_MCA_mpi_yield_when_idle", "1"),
    // Our own message says why a run has failed.
    ("OMPI_MCA_orte_execute_quiet", "1"),
    // Containers often have no other user.
    ("OMPI_ALLOW_RUN_AS_ROOT", "1"),
    ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"),
];

/// Replaces this process with `mpirun`. It returns only if that fails.
pub fn again(ranks: usize) -> Error {
    let program = match env::current_exe() {
        Ok(program) => program,
        Err(error) => return Error::new(error).context("cannot find the path of this program"),
    };
    let mpirun = env::var_os("MPIRUN").unwrap_or("mpirun".into());
    let error = Command::new(&mpirun)
        .envs(LOCAL)
        .envs(DEFAULTS.into_iter().filter(|(name, _)| env::var_os(name).is_none()))
        .args(["-host", &format!("localhost:{ranks}"), "-n", &ranks.to_string()])
        .arg(program)
        .args(env::args_os().skip(1))
        .exec();
    Error::new(error).context(format!("cannot start '{}'", mpirun.display()))
}
