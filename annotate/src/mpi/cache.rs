//! Builds each datatype once, and keeps it until `MPI_Finalize` has run the callbacks that may use it.

use core::{
    ffi::{c_int, c_void},
    ptr,
    sync::atomic::{AtomicBool, Ordering},
};
use std::{
    boxed::Box,
    sync::{Mutex, MutexGuard, OnceLock, PoisonError},
    vec::Vec,
};

use ::mpi::{
    datatype::SystemDatatype,
    environment::{is_finalized, is_initialized},
    ffi::{self, MPI_Comm, MPI_Datatype},
    raw::FromRaw,
};

use super::build::{basics, check};

#[derive(Clone, Copy)]
struct Handle(MPI_Datatype);

// SAFETY: a handle is only a name, also where it is a pointer.
unsafe impl Send for Handle {}
// SAFETY: as above.
unsafe impl Sync for Handle {}

/// Every datatype that exists. The lock also keeps threads from calling MPI at once, which not all levels of
/// thread support allow.
static BUILT: Mutex<Vec<Handle>> = Mutex::new(Vec::new());
static FREED: AtomicBool = AtomicBool::new(false);

fn built() -> MutexGuard<'static, Vec<Handle>> {
    BUILT.lock().unwrap_or_else(PoisonError::into_inner)
}

unsafe extern "C" fn copy_nothing(
    _: MPI_Comm,
    _: c_int,
    _: *mut c_void,
    _: *mut c_void,
    _: *mut c_void,
    flag: *mut c_int,
) -> c_int {
    // SAFETY: MPI passes a place for the answer.
    unsafe { *flag = 0 };
    0
}

extern "C" fn free_all(_: MPI_Comm, _: c_int, _: *mut c_void, _: *mut c_void) -> c_int {
    let mut built = built();
    FREED.store(true, Ordering::Relaxed);
    if is_finalized() {
        return 0;
    }
    for Handle(mut datatype) in core::mem::take(&mut *built) {
        // SAFETY: `FREED` keeps the handle from being given out again.
        unsafe { ffi::MPI_Type_free(&mut datatype) };
    }
    0
}

/// `MPI_Finalize` first deletes the attributes of `MPI_COMM_SELF`, the oldest last, and their callbacks may use
/// any datatype. MPICH, which warns of datatypes that are left, then deletes those of `MPI_COMM_WORLD`. Open MPI
/// does that never, or when it takes no more calls.
fn free_at_finalize() -> Result<(), c_int> {
    let mut key = 0;
    // SAFETY: the callbacks have the types that MPI asks for. The key lives on until its attribute is deleted.
    unsafe {
        check(ffi::MPI_Comm_create_keyval(Some(copy_nothing), Some(free_all), &mut key, ptr::null_mut()))?;
        check(ffi::MPI_Comm_set_attr(ffi::RSMPI_COMM_WORLD, key, ptr::null_mut()))?;
        check(ffi::MPI_Comm_free_keyval(&mut key))
    }
}

struct Entry {
    description: &'static [u8],
    handle: Handle,
    next: Link,
}

type Link = OnceLock<Box<Entry>>;

/// The datatypes of one view: a list, because all instances of a generic record share one `static`.
pub struct Cache {
    view: &'static str,
    first: Link,
}

impl Cache {
    /// An empty cache for the view of that name.
    pub const fn new(view: &'static str) -> Self {
        Cache { view, first: OnceLock::new() }
    }

    /// The datatype of a description. If it is new, `build` is given the predefined types and a place for it.
    pub fn get(
        &self,
        description: &'static [u8],
        build: fn(*const MPI_Datatype, *mut MPI_Datatype) -> c_int,
    ) -> SystemDatatype {
        let view = self.view;
        let has_ended = FREED.load(Ordering::Relaxed) || is_finalized();
        assert!(!has_ended, "the MPI datatype of `{view}` is used after MPI_Finalize");
        let mut link = &self.first;
        loop {
            let entry = link.get_or_init(|| {
                Box::new(Entry { description, handle: self.build(build), next: Link::new() })
            });
            if ptr::eq(entry.description, description) || entry.description == description {
                // SAFETY: the type is committed, and lives as long as MPI.
                return unsafe { SystemDatatype::from_raw(entry.handle.0) };
            }
            link = &entry.next;
        }
    }

    #[cold]
    fn build(&self, build: fn(*const MPI_Datatype, *mut MPI_Datatype) -> c_int) -> Handle {
        let (view, mut built) = (self.view, built());
        assert!(
            is_initialized(),
            "the MPI datatype of `{view}` is used before MPI_Init; call `mpi::initialize` first"
        );
        let basics = basics();
        let mut datatype = basics[0];
        let hooked = if built.is_empty() { free_at_finalize() } else { Ok(()) };
        if let Err(code) = hooked.and_then(|()| check(build(basics.as_ptr(), &mut datatype))) {
            panic!("MPI failed to build the datatype of `{view}`, with error code {code}");
        }
        built.push(Handle(datatype));
        Handle(datatype)
    }
}
