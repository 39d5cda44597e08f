//! The processes of a run, and all that they say to each other. A process on its own never starts MPI.

use std::{env, ops::Add};

use anyhow::{Context, Result, anyhow, ensure};
use mpi::{
    Count, Threading,
    collective::SystemOperation,
    datatype::{Partition, PartitionMut},
    environment::Universe,
    topology::SimpleCommunicator,
    traits::{Communicator, CommunicatorCollectives, Equivalence, Root},
};
use tightpack::mpi::View;

use crate::{mesh::MAX_RANKS, particle::Particle};

/// This process among the others. Every method that communicates must be called by all of them.
#[derive(Default)]
pub struct Ranks {
    mpi: Option<(SimpleCommunicator, Universe)>,
}

impl Ranks {
    /// Whether `mpirun` or `srun` started this process.
    pub fn launched() -> bool {
        ["OMPI_COMM_WORLD_RANK", "PMI_RANK", "PMIX_RANK"].iter().any(|name| env::var_os(name).is_some())
    }

    /// Joins the other ranks, if there are any, and starts this one's threads: by default, its share of the cores.
    pub fn start(threads: Option<usize>) -> Result<Self> {
        let mut ranks = Self::default();
        let mut sharers = 1;
        if Self::launched() {
            let (universe, _) =
                mpi::initialize_with_threading(Threading::Funneled).context("cannot start MPI")?;
            sharers = universe.world().split_shared(0).size() as usize;
            ranks.mpi = Some((universe.world(), universe));
            ensure!(
                ranks.size() <= MAX_RANKS as usize,
                "the mesh can be cut among at most {MAX_RANKS} ranks"
            );
        }
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let threads = threads.unwrap_or((cores / sharers).max(1));
        rayon::ThreadPoolBuilder::new().num_threads(threads).use_current_thread().build_global()?;
        Ok(ranks)
    }

    pub(crate) fn world(&self) -> Option<&SimpleCommunicator> {
        self.mpi.as_ref().map(|(world, _)| world)
    }

    /// The number of this process.
    pub fn rank(&self) -> usize {
        self.world().map_or(0, |world| world.rank() as usize)
    }

    /// The number of processes.
    pub fn size(&self) -> usize {
        self.world().map_or(1, |world| world.size() as usize)
    }

    /// The number of threads in this process.
    pub fn threads(&self) -> usize {
        rayon::current_num_threads()
    }

    /// Whether this is the process that reads, writes and prints.
    pub fn is_root(&self) -> bool {
        self.rank() == 0
    }

    /// Runs `work` on the root alone. If it fails there, it fails on every rank.
    pub fn on_root<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<Option<T>> {
        self.agree(self.is_root().then(work).transpose())
    }

    /// Gives every rank the error of the first rank that has one, so that all stop together.
    pub fn agree<T>(&self, result: Result<T>) -> Result<T> {
        let Some(world) = self.world() else { return result };
        let mine = if result.is_ok() { world.size() } else { world.rank() };
        let first = self.reduce(vec![mine], SystemOperation::min())[0];
        if first == world.size() {
            return result;
        }
        let mut message = result.err().map(|error| format!("{error:#}").into_bytes()).unwrap_or_default();
        let mut length = message.len();
        world.process_at_rank(first).broadcast_into(&mut length);
        message.resize(length, 0);
        world.process_at_rank(first).broadcast_into(&mut message[..]);
        Err(anyhow!("{}", String::from_utf8_lossy(&message)))
    }

    /// The root's values.
    pub(crate) fn broadcast<const N: usize>(&self, mut values: [f64; N]) -> [f64; N] {
        self.world().inspect(|world| world.process_at_rank(0).broadcast_into(&mut values[..]));
        values
    }

    /// Sums each element over the ranks.
    pub(crate) fn sum<T: Equivalence + Copy + Add>(&self, values: Vec<T>) -> Vec<T> {
        self.reduce(values, SystemOperation::sum())
    }

    /// The largest value of each element among the ranks.
    pub(crate) fn max(&self, values: Vec<f64>) -> Vec<f64> {
        self.reduce(values, SystemOperation::max())
    }

    fn reduce<T: Equivalence + Copy>(&self, values: Vec<T>, operation: SystemOperation) -> Vec<T> {
        let Some(world) = self.world() else { return values };
        let mut results = values.clone();
        world.all_reduce_into(&values[..], &mut results[..], operation);
        results
    }

    /// Announces how many particles this rank has for each rank, and learns how many will arrive.
    pub(crate) fn plan(&self, counts: &[usize]) -> Exchange<'_> {
        let sent: Vec<_> = counts.iter().map(|&count| count as Count).collect();
        let mut received = sent.clone();
        self.world().inspect(|world| world.all_to_all_into(&sent[..], &mut received[..]));
        Exchange { ranks: self, sent, received }
    }
}

/// How many particles go to, and come from, each rank.
pub(crate) struct Exchange<'a> {
    ranks: &'a Ranks,
    sent: Vec<Count>,
    received: Vec<Count>,
}

impl Exchange<'_> {
    pub fn arrivals(&self) -> usize {
        self.received.iter().map(|&count| count as usize).sum()
    }

    /// Sends the members in the view `V`. Both slices are in the order of the ranks.
    pub fn run<V: View<Record = Particle>>(&self, outgoing: &[Particle], incoming: &mut [Particle]) {
        let Some(world) = self.ranks.world() else { return incoming.copy_from_slice(outgoing) };
        let starts = |counts: &[Count]| -> Vec<Count> {
            counts.iter().scan(0, |next, count| Some(std::mem::replace(next, *next + count))).collect()
        };
        world.all_to_all_varcount_into(
            &Partition::new(V::of(outgoing), &self.sent[..], starts(&self.sent)),
            &mut PartitionMut::new(V::of_mut(incoming), &self.received[..], starts(&self.received)),
        );
    }
}
