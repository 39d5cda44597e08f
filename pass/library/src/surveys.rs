//! The functions that `tightpack advise` watches: those that allocate, move raw bytes, or order threads.

use crate::symbols;

/// Whether a function hands memory to a file or to MPI as it is, or fills it from there. The table has its buffers.
pub fn moves_raw_bytes(symbol: &str) -> bool {
    let Some(name) = symbols::name(symbol) else { return false };
    let last = name.rsplit("::").next().unwrap_or_default();
    let has_no_buffer =
        ["MPI_Type_", "MPI_Comm_", "MPI_Wait", "MPI_Test", "MPI_Request_", "MPI_Free_mem", "MPI_Init"];
    match name.starts_with("MPI_") {
        true => !has_no_buffer.iter().any(|it| name.starts_with(it)),
        false => ["read", "write", "sputn", "sgetn", "_binary"].iter().any(|it| last.contains(it)),
    }
}

/// Whether a function maps a file, or describes a struct to a library by its offsets.
pub fn may_fix_layout(symbol: &str) -> bool {
    let types =
        ["contiguous", "vector", "indexed", "struct", "create_struct", "create_hvector", "create_hindexed"];
    ["mmap", "mmap64", "H5Tinsert"].contains(&symbol)
        || symbol.strip_prefix("MPI_Type_").is_some_and(|it| types.contains(&it))
}

/// Whether a global of Open MPI, or a number of MPICH, is `MPI_BYTE` or `MPI_CHAR`. Such messages are counted with `sizeof`.
pub fn is_mpi_byte(global: &str, number: Option<i64>) -> bool {
    ["ompi_mpi_byte", "ompi_mpi_char"].contains(&global) || matches!(number, Some(0x4c00_010d | 0x4c00_0101))
}

/// Whether a function of Rust's library allocates for the elements of a `Vec` or a `Box`, and runs no other code.
pub fn allocates_elements(symbol: &str) -> bool {
    let Some(path) = symbols::rust_path(symbol) else { return false };
    let is_growth =
        ["allocate", "grow", "reserve", "with_capacity", "shrink"].iter().any(|it| path.contains(it));
    path.trim_start_matches('<').starts_with("alloc::raw_vec::") && is_growth && !path.contains("deallocate")
        || ["alloc::alloc::exchange_malloc", "alloc::boxed::box_new_uninit"].contains(&&*path)
}

/// Whether a function may make one thread wait for another, or start one.
pub fn synchronises(symbol: &str) -> bool {
    let starts = [
        "pthread_",
        "thrd_",
        "mtx_",
        "cnd_",
        "sem_",
        "omp_set_",
        "omp_unset_",
        "omp_test_",
        "__kmpc_",
        "_ZNSt6thread",
        "_ZNSt18condition_variable",
        "_ZNSt28__atomic_futex",
        "_ZNSt3__16thread",
        "_ZNSt3__15mutex",
        "_ZNSt3__118condition_variable",
        "_ZN3tbb",
    ];
    let orders_nothing = [
        "pthread_self",
        "pthread_getspecific",
        "__kmpc_for_static",
        "__kmpc_dispatch",
        "__kmpc_global_thread_num",
        "__kmpc_threadprivate",
    ];
    starts.iter().any(|it| symbol.starts_with(it)) && !orders_nothing.iter().any(|it| symbol.starts_with(it))
}

/// Whether a function is the start of an OpenMP task, which may have waited for others.
pub fn is_task(symbol: &str) -> bool {
    symbol.starts_with(".omp_task_entry.")
}
