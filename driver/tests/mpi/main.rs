//! Runs the programs in `cases/mpi` on real ranks, under Open MPI and under MPICH.

mod library;
#[allow(dead_code, unused_imports)]
#[path = "../support/mod.rs"]
mod support;

use anyhow::Result;
use library::{Mpi, case};
use support::{succeed, temporary};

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

under_both!(rust_views);

fn rust_views(mpi: Mpi) -> Result<()> {
    let folder = temporary()?;
    let program = folder.path().join("views");
    let level = if mpi == Mpi::OpenMpi { "-Copt-level=0" } else { "-Copt-level=2" };
    for (packed, level) in [(false, "-Copt-level=0"), (true, level)] {
        succeed(
            mpi.rustc(packed)?.args([level, "-Dwarnings"]).arg(case("views.rs")).arg("-o").arg(&program),
        )?;
        mpi.expect_ok(&[&program, &program])?;
    }
    Ok(())
}
