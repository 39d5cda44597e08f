//! The table of library functions. A function that is not here, or an argument that has no role, is unknown.

use crate::{
    Callback,
    Count::{self, Displaced, EachRank, Once},
    Extent::{self, Attribute, Bytes, Dataset, Typed},
    Purpose::{self, *},
    Role::{self, Checks, Formats, Frees, Keeps, Reads, Writes},
    Row,
};

const fn row(names: &'static str, roles: &'static [(usize, Role)]) -> Row {
    Row { names, roles, rest: None, returns: None, callback: None, purpose: Other }
}

const fn all_from(first: usize, role: Role, names: &'static str) -> Row {
    Row { rest: Some((first, role)), ..row(names, &[]) }
}

const fn returning(names: &'static str, roles: &'static [(usize, Role)]) -> Row {
    Row { returns: Some(0), ..row(names, roles) }
}

impl Row {
    const fn that(self, purpose: Purpose) -> Row {
        Row { purpose, ..self }
    }
}

const fn mpi(count: Count, datatype: usize) -> Extent {
    Extent::Mpi { count, datatype, root: None }
}

const fn at_root(count: Count, datatype: usize, root: usize) -> Extent {
    Extent::Mpi { count, datatype, root: Some(root) }
}

const LATER: Role = Keeps(
    "pass a variable that lives for as long as MPI needs it, or the whole record with map_mpi_datatype",
);
const ADDRESS: Role = Keeps("let map_mpi_datatype build the datatype");

/// All rows.
pub static ROWS: &[Row] = &[
    // The C library.
    row("malloc operator_new", &[]).that(Allocates(&[0])),
    row("calloc", &[]).that(Allocates(&[0, 1])),
    row("aligned_alloc", &[]).that(Allocates(&[1])),
    row("realloc", &[]).that(Reallocates(&[1])),
    row("reallocarray", &[]).that(Reallocates(&[1, 2])),
    row("free operator_delete", &[(0, Frees)]).that(Releases { is_sized: false }),
    row("operator_delete_sized", &[(0, Frees)]).that(Releases { is_sized: true }),
    returning(
        "memcpy memmove mempcpy llvm.memcpy llvm.memmove",
        &[(0, Writes(Bytes(&[2]))), (1, Reads(Bytes(&[2])))],
    )
    .that(Copies),
    row("bcopy", &[(0, Reads(Bytes(&[2]))), (1, Writes(Bytes(&[2])))]).that(Copies),
    returning("memset llvm.memset", &[(0, Writes(Bytes(&[2])))]),
    returning("memchr memrchr", &[(0, Reads(Bytes(&[2])))]),
    row("memcmp bcmp", &[(0, Reads(Bytes(&[2]))), (1, Reads(Bytes(&[2])))]).that(LooksAtBytes),
    row("bzero explicit_bzero getrandom getentropy", &[(0, Writes(Bytes(&[1])))]),
    Row { returns: Some(1), ..row("bsearch", &[(0, Reads(Typed)), (1, Reads(Bytes(&[2, 3])))]) },
    row("qsort qsort_r", &[(0, Writes(Bytes(&[1, 2])))]),
    row("fwrite fwrite_unlocked", &[(0, Reads(Bytes(&[1, 2])))]).that(LooksAtBytes),
    row("fread fread_unlocked gzfread", &[(0, Writes(Bytes(&[1, 2])))]).that(ReadsFile),
    row("write pwrite pwrite64 gzwrite send", &[(1, Reads(Bytes(&[2])))]).that(LooksAtBytes),
    row("read pread pread64 gzread", &[(1, Writes(Bytes(&[2])))]).that(ReadsFile),
    row("recv", &[(1, Writes(Bytes(&[2])))]),
    all_from(1, Writes(Typed), "scanf").that(Scans { format: 0 }),
    Row { roles: &[(0, Reads(Typed))], ..all_from(2, Writes(Typed), "fscanf sscanf") }
        .that(Scans { format: 1 }),
    Row { roles: &[(0, Writes(Typed))], ..all_from(1, Reads(Typed), "sprintf") }.that(WritesText),
    Row { roles: &[(0, Writes(Bytes(&[1])))], ..all_from(2, Reads(Typed), "snprintf") }.that(WritesText),
    returning("strcpy stpcpy strcat strncat", &[(0, Writes(Typed)), (1, Reads(Typed))]).that(WritesText),
    returning("fgets", &[(0, Writes(Bytes(&[1])))]).that(WritesText),
    returning("strncpy", &[(0, Writes(Bytes(&[2]))), (1, Reads(Typed))]).that(UsesText),
    returning("strchr strrchr strstr", &[(0, Reads(Typed))]).that(UsesText),
    all_from(0, Reads(Typed), "printf fprintf dprintf puts fputs strlen strnlen strcmp strncmp")
        .that(UsesText),
    all_from(0, Reads(Typed), "strcasecmp strspn strcspn atoi atol atof").that(UsesText),
    row("strtol strtoll strtoul strtoull strtod strtof", &[]).that(ReadsNumber),
    row("labs llabs imaxabs llvm.abs", &[]).that(GivesMagnitude),
    all_from(
        1,
        Writes(Typed),
        "frexp frexpf frexpl modf modff modfl sincos sincosf sincosl lgamma_r lgammaf_r",
    ),
    row("remquo remquof remquol", &[(2, Writes(Typed))]),
    row("rand_r erand48 nrand48 jrand48 time", &[(0, Writes(Typed))]),
    // The C++ library.
    row(
        "std::basic_istream::operator>> std::operator>> std::basic_istream::_M_extract",
        &[(1, Writes(Typed))],
    ),
    row("std::operator<<", &[(1, Reads(Typed))]),
    row("std::basic_istream::read std::basic_istream::readsome", &[(1, Writes(Bytes(&[2])))]).that(ReadsFile),
    row("std::basic_streambuf::sgetn", &[(1, Writes(Bytes(&[2])))]).that(ReadsFile),
    row("std::basic_istream::get std::basic_istream::getline", &[(1, Writes(Bytes(&[2])))]),
    row(
        "std::basic_ostream::write std::basic_streambuf::sputn std::basic_string::append std::basic_string::assign \
         std::basic_string::basic_string",
        &[(1, Reads(Bytes(&[2])))],
    ),
    row("std::_Hash_bytes", &[(0, Reads(Bytes(&[1])))]),
    row("std::from_chars", &[(2, Writes(Typed))]),
    // Formatting, assertions and archives, which get their operands with the types erased.
    all_from(
        0,
        Formats,
        "std::vformat std::vformat_to std::vprint_unicode std::vprint_nonunicode \
         fmt::vformat fmt::vformat_to fmt::vprint fmt::detail::vformat_to \
         Catch::AssertionHandler::handleExpr boost::test_tools::tt_detail::report_assertion core::panicking::*",
    ),
    row("testing::internal::PrintBytesInObjectTo", &[(0, Reads(Bytes(&[1])))]),
    row("Catch::Detail::rawMemoryToString", &[(0, Reads(Bytes(&[1])))]),
    row("boost::archive::detail::basic_oarchive::save_object", &[(1, Reads(Typed))]),
    row("boost::archive::detail::basic_iarchive::load_object", &[(1, Writes(Typed))]),
    row("boost::archive::basic_binary_oprimitive::save_binary", &[(1, Reads(Bytes(&[2])))]),
    row("boost::archive::basic_binary_iprimitive::load_binary", &[(1, Writes(Bytes(&[2])))]),
    // Rust. The signatures of these promise that nothing is kept, also for any other `impl` of a trait.
    all_from(
        0,
        Formats,
        "core::fmt::Display::fmt core::fmt::Debug::fmt core::fmt::LowerExp::fmt core::fmt::UpperExp::fmt \
         core::fmt::LowerHex::fmt core::fmt::UpperHex::fmt core::fmt::Binary::fmt core::fmt::Octal::fmt \
         core::fmt::builders::DebugStruct::field core::fmt::builders::DebugTuple::field core::fmt::builders::DebugList::entry \
         core::fmt::builders::DebugSet::entry core::fmt::builders::DebugMap::entry core::fmt::builders::DebugMap::key \
         core::fmt::builders::DebugMap::value core::fmt::Formatter::debug_*",
    ),
    row("std::io::Write::write std::io::Write::write_all core::slice::memchr::*", &[(1, Reads(Typed))]),
    row("__rustc::__rust_dealloc __rust_dealloc", &[(0, Frees)]),
    row("std::io::Read::read std::io::Read::read_exact", &[(1, Writes(Typed))]),
    row(
        "core::slice::sort::stable::sort core::slice::sort::unstable::sort alloc::slice::stable_sort",
        &[(0, Writes(Typed))],
    ),
    all_from(0, Checks, "core::*::precondition_check __sanitizer_dtor_callback*"),
    // OpenMP.
    Row {
        callback: Some(Callback { function: 2, first_parameter: 2 }),
        ..row("__kmpc_fork_call __kmpc_fork_teams", &[])
    },
    // MPI.
    row("MPI_Send MPI_Ssend MPI_Bsend MPI_Rsend", &[(0, Reads(mpi(Once(1), 2)))]),
    row("MPI_Recv MPI_Mrecv MPI_Bcast MPI_Sendrecv_replace", &[(0, Writes(mpi(Once(1), 2)))]),
    row("MPI_Sendrecv", &[(0, Reads(mpi(Once(1), 2))), (5, Writes(mpi(Once(6), 7)))]),
    row(
        "MPI_Allreduce MPI_Scan MPI_Exscan MPI_Reduce_local",
        &[(0, Reads(mpi(Once(2), 3))), (1, Writes(mpi(Once(2), 3)))],
    ),
    row("MPI_Reduce", &[(0, Reads(mpi(Once(2), 3))), (1, Writes(at_root(Once(2), 3, 5)))]),
    row("MPI_Reduce_scatter_block", &[(0, Reads(mpi(EachRank(2), 3))), (1, Writes(mpi(Once(2), 3)))]),
    row("MPI_Gather", &[(0, Reads(mpi(Once(1), 2))), (3, Writes(at_root(EachRank(4), 5, 6)))]),
    row("MPI_Gatherv", &[(0, Reads(mpi(Once(1), 2))), (3, Writes(at_root(Displaced(4, 5), 6, 7)))]),
    row("MPI_Scatter", &[(0, Reads(at_root(EachRank(1), 2, 6))), (3, Writes(mpi(Once(4), 5)))]),
    row("MPI_Scatterv", &[(0, Reads(at_root(Displaced(1, 2), 3, 7))), (4, Writes(mpi(Once(5), 6)))]),
    row("MPI_Allgather", &[(0, Reads(mpi(Once(1), 2))), (3, Writes(mpi(EachRank(4), 5)))]),
    row("MPI_Allgatherv", &[(0, Reads(mpi(Once(1), 2))), (3, Writes(mpi(Displaced(4, 5), 6)))]),
    row("MPI_Alltoall", &[(0, Reads(mpi(EachRank(1), 2))), (3, Writes(mpi(EachRank(4), 5)))]),
    row("MPI_Alltoallv", &[(0, Reads(mpi(Displaced(1, 2), 3))), (4, Writes(mpi(Displaced(5, 6), 7)))]),
    row("MPI_Neighbor_allgather MPI_Neighbor_allgatherv", &[(0, Reads(mpi(Once(1), 2)))]),
    // These block too, but how far they go in their buffers is not known.
    row(
        "MPI_Reduce_scatter MPI_Alltoallw MPI_Neighbor_alltoall MPI_Neighbor_alltoallv MPI_Neighbor_alltoallw",
        &[],
    ),
    row("MPI_Pack", &[(0, Reads(mpi(Once(1), 2))), (5, Writes(Typed))]),
    row("MPI_Unpack", &[(2, Writes(Typed)), (3, Writes(mpi(Once(4), 5)))]),
    row(
        "MPI_File_write MPI_File_write_all MPI_File_write_shared MPI_File_write_ordered",
        &[(1, Reads(mpi(Once(2), 3)))],
    ),
    row(
        "MPI_File_read MPI_File_read_all MPI_File_read_shared MPI_File_read_ordered",
        &[(1, Writes(mpi(Once(2), 3)))],
    )
    .that(ReadsFile),
    row("MPI_File_write_at MPI_File_write_at_all", &[(2, Reads(mpi(Once(3), 4)))]),
    row("MPI_File_read_at MPI_File_read_at_all", &[(2, Writes(mpi(Once(3), 4)))]).that(ReadsFile),
    row("MPI_Comm_rank MPI_Comm_size MPI_Type_size", &[(1, Writes(Typed))]),
    row("MPI_Get_count MPI_Dims_create MPI_Cart_rank", &[(2, Writes(Typed))]),
    all_from(3, Writes(Typed), "MPI_Cart_coords MPI_Cart_shift"),
    row("MPI_Get_address", &[(0, ADDRESS)]),
    // The rest of MPI: non-blocking, persistent and one-sided calls.
    all_from(0, LATER, "MPI_*"),
    // HDF5.
    row("H5Dwrite", &[(5, Reads(Dataset))]),
    row("H5Dread", &[(5, Writes(Dataset))]),
    row("H5Awrite", &[(2, Reads(Attribute))]),
    row("H5Aread", &[(2, Writes(Attribute))]),
];
