//! The calls of HDF5 for which `hdf5-metno` has no safe form: types of any width, and chunks that are filtered already.

use core::{mem::ManuallyDrop, ops::Range, ptr::null_mut};
use std::{ffi::CString, format, string::ToString, vec, vec::Vec};

use hdf5_metno::{
    Dataset, Dataspace, Datatype, Group, Result, filters::Filter, from_id, globals, h5check,
    plist::DatasetCreate, sync::sync,
};
use hdf5_metno_sys::{
    h5d::{H5Dclose, H5Dcreate2, H5Dread, H5Dread_chunk1, H5Dwrite, H5Dwrite_chunk},
    h5fd::H5FDdriver_query,
    h5p::{H5P_DEFAULT, H5Pget_chunk_opts, H5Pget_driver},
    h5s::{H5S_seloper_t::H5S_SELECT_SET, H5Sselect_hyperslab},
    h5t::*,
};
use tightpack_layout::{Bits, Bytes, Float, FloatFormat, hdf5::Stored};

use super::{Job, MAX_ELEMENTS, members::Numbers, numbers};

// `hdf5-metno-sys` lacks this one, and what it has in its place searches all chunks.
unsafe extern "C" {
    fn H5Dget_chunk_storage_size(dataset: i64, start: *const u64, size: *mut u64) -> core::ffi::c_int;
}

/// Whether the file is open in MPI's ranks together.
pub fn is_parallel(group: &Group) -> Result<bool> {
    const H5FD_FEAT_HAS_MPI: core::ffi::c_ulong = 0x100;
    let (list, mut features) = (group.file()?.access_plist()?, 0);
    // SAFETY: both take a handle, and the second a place for its result.
    sync(|| unsafe { h5check(H5FDdriver_query(H5Pget_driver(list.id()), &mut features)) })?;
    Ok(features & H5FD_FEAT_HAS_MPI != 0)
}

/// HDF5's type for such numbers in `size` bytes.
pub fn datatype(stored: Stored, size: usize) -> Result<Datatype> {
    let (bits, offset) = (stored.bits().0 as usize, stored.offset(Bytes(size as u64)).0 as usize);
    // SAFETY: these take only handles and numbers, and the copy's handle is ours.
    sync(|| unsafe {
        let ty: Datatype = from_id(h5check(H5Tcopy(match stored {
            Stored::Float(_) => *globals::H5T_IEEE_F64LE,
            Stored::Integer { is_signed: true, .. } => *globals::H5T_STD_I64LE,
            Stored::Integer { is_signed: false, .. } => *globals::H5T_STD_U64LE,
        }))?)?;
        if let Stored::Float(float) = stored {
            let mantissa = float.mantissa.0 as usize;
            h5check(H5Tset_fields(
                ty.id(),
                offset + bits - 1,
                offset + mantissa,
                bits - 1 - mantissa,
                offset,
                mantissa,
            ))?;
            h5check(H5Tset_ebias(ty.id(), (1 - float.exponent_range().0) as usize))?;
        }
        h5check(H5Tset_offset(ty.id(), offset))?;
        h5check(H5Tset_precision(ty.id(), bits))?;
        h5check(H5Tset_size(ty.id(), size))?;
        Ok(ty)
    })
}

/// The numbers that come closest to a type of at most 8 bytes. A float that binary64 does not hold counts as that.
fn describe(ty: &Datatype) -> Option<Stored> {
    let (id, native) = (ty.id(), FloatFormat::Binary64);
    // SAFETY: these take only a handle, and places for their results.
    sync(|| unsafe {
        match H5Tget_class(id) {
            _ if ty.size() > 8 => None,
            H5T_class_t::H5T_INTEGER | H5T_class_t::H5T_ENUM => {
                let is_signed = H5Tget_sign(id) == H5T_sign_t::H5T_SGN_2;
                Some(Stored::Integer { is_signed, bits: Bits(H5Tget_precision(id).clamp(1, 64) as u64) })
            }
            H5T_class_t::H5T_FLOAT => {
                let (mut exponent, mut mantissa) = (0, 0);
                H5Tget_fields(id, null_mut(), null_mut(), &mut exponent, null_mut(), &mut mantissa);
                let min = 1 - H5Tget_ebias(id).min(1 << 16) as i32;
                let exponents = Some((min, min + (1 << exponent.clamp(2, 16)) - 3));
                let float =
                    Float { native, mantissa: Bits(mantissa.max(1) as u64), exponents, is_signed: true };
                Some(Stored::Float(if numbers::is_within(float, native) {
                    float
                } else {
                    Float::binary64(native)
                }))
            }
            _ => None,
        }
    })
}

/// Makes a dataset, behind the n-bit filter if it has a `chunk`.
pub fn create(
    group: &Group,
    name: &str,
    ty: &Datatype,
    shape: &[usize],
    chunk: Option<&[usize]>,
) -> Result<()> {
    let mut list = DatasetCreate::build();
    chunk.map(|chunk| list.chunk(chunk).nbit());
    let (list, space) = (list.finish()?, Dataspace::try_new(shape)?);
    let name = CString::new(name).map_err(|error| error.to_string())?;
    // SAFETY: it takes handles and a C string, and the new handle is ours.
    sync(|| unsafe {
        let id =
            H5Dcreate2(group.id(), name.as_ptr(), ty.id(), space.id(), H5P_DEFAULT, list.id(), H5P_DEFAULT);
        from_id::<Dataset>(h5check(id)?).map(drop)
    })
}

/// The dataset of a member, which has that member's shape.
pub struct Open {
    dataset: Dataset,
    shape: Vec<usize>,
    pub ty: Datatype,
    /// The records in a chunk, if we can do the work of its filter.
    pub chunk: Option<usize>,
}

impl Open {
    /// `total` is the count of records that it must have.
    pub fn new<R>(
        group: &Group,
        job: &Job<'_, R>,
        member: &Numbers<R>,
        total: Option<usize>,
    ) -> Result<Open> {
        if !group.link_exists(&member.name) {
            return Err(job.error(member, "is missing in the file"));
        }
        let open = || {
            let dataset = group.dataset(&member.name)?;
            let mut open =
                Open { shape: dataset.space()?.shape(), ty: dataset.dtype()?, chunk: None, dataset };
            open.chunk = if is_parallel(group)? { None } else { open.find_chunk(member.elements())? };
            Ok::<_, hdf5_metno::Error>(open)
        };
        let open =
            open().map_err(|error| job.error(member, format!("cannot be opened as a dataset: {error}")))?;
        match (open.shape.split_first(), total) {
            (Some((_, shape)), _) if shape != member.shape => {
                Err(job.error(member, "has another shape in the file"))
            }
            (None, _) => Err(job.error(member, "has another shape in the file")),
            (Some((found, _)), Some(total)) if *found != total => {
                Err(job.error(member, format!("has {found} records in the file, not {total}")))
            }
            _ => Ok(open),
        }
    }

    fn find_chunk(&self, elements: usize) -> Result<Option<usize>> {
        let (list, mut options) = (self.dataset.create_plist()?, 0);
        let Some(chunk) = list.chunk() else { return Ok(None) };
        // SAFETY: it takes a handle, and a place for its result.
        sync(|| unsafe { h5check(H5Pget_chunk_opts(list.id(), &mut options)) })?;
        let has_spare_bits = describe(&self.ty).is_some_and(|it| (it.bits().0 as usize) < 8 * self.ty.size());
        let is_ours = has_spare_bits
            && options == 0
            && list.filters() == [Filter::NBit]
            && chunk[1..] == self.shape[1..];
        Ok(Some(chunk[0])
            .filter(|&rows| is_ours && (rows == 1 || rows.saturating_mul(elements) <= MAX_ELEMENTS)))
    }

    /// How many records it has.
    pub fn total(&self) -> usize {
        self.shape[0]
    }

    /// The numbers in it, if they are numbers.
    pub fn stored(&self) -> Option<Stored> {
        describe(&self.ty)
    }

    fn start(&self, first: usize) -> Vec<u64> {
        let mut start = vec![0; self.shape.len()];
        start[0] = first as u64;
        start
    }

    /// The spaces in memory and in the file of some records.
    fn spaces(&self, rows: Range<usize>) -> Result<(Dataspace, Dataspace)> {
        let (shape, file) = ([&[rows.len()], &self.shape[1..]].concat(), self.dataset.space()?);
        let (start, count) = (self.start(rows.start), Vec::from_iter(shape.iter().map(|&it| it as u64)));
        // SAFETY: both arrays have the rank of the space.
        sync(|| unsafe {
            h5check(H5Sselect_hyperslab(
                file.id(),
                H5S_SELECT_SET,
                start.as_ptr(),
                null_mut(),
                count.as_ptr(),
                null_mut(),
            ))
        })?;
        Ok((Dataspace::try_new(shape)?, file))
    }

    /// Writes elements of the dataset's own type.
    pub fn write(&self, rows: Range<usize>, bytes: &[u8]) -> Result<()> {
        let (memory, file) = self.spaces(rows)?;
        assert_eq!(bytes.len(), memory.size() * self.ty.size());
        let (id, ty) = (self.dataset.id(), self.ty.id());
        // SAFETY: the bytes fill the space.
        sync(|| unsafe {
            h5check(H5Dwrite(id, ty, memory.id(), file.id(), H5P_DEFAULT, bytes.as_ptr().cast())).map(drop)
        })
    }

    /// Reads elements as a type of fixed size, and leaves 16 bytes to spare.
    pub fn read(&self, rows: Range<usize>, ty: &Datatype, bytes: &mut Vec<u8>) -> Result<()> {
        let (memory, file) = self.spaces(rows)?;
        bytes.resize(memory.size() * ty.size() + 16, 0);
        let (id, start) = (self.dataset.id(), bytes.as_mut_ptr().cast());
        // SAFETY: the bytes have room for the space.
        sync(|| unsafe {
            h5check(H5Dread(id, ty.id(), memory.id(), file.id(), H5P_DEFAULT, start)).map(drop)
        })
    }

    /// Writes what HDF5 has kept of the dataset. Dropping it would hide a failure.
    pub fn close(self) -> Result<()> {
        let dataset = ManuallyDrop::new(self.dataset);
        // SAFETY: the handle is ours, and is not used again.
        sync(|| unsafe { h5check(H5Dclose(dataset.id())).map(drop) })
    }

    /// Writes the chunk that starts at record `first`.
    pub fn write_chunk(&self, first: usize, bytes: &[u8]) -> Result<()> {
        let (id, start) = (self.dataset.id(), self.start(first));
        // SAFETY: the start has the dataset's rank, and the length is that of the bytes.
        sync(|| unsafe {
            h5check(H5Dwrite_chunk(id, H5P_DEFAULT, 0, start.as_ptr(), bytes.len(), bytes.as_ptr().cast()))
                .map(drop)
        })
    }

    /// Reads the chunk that starts at record `first` and has `bits`, still filtered and with 16 bytes to spare. Says
    /// whether it could.
    pub fn read_chunk(&self, first: usize, bits: usize, bytes: &mut Vec<u8>) -> bool {
        let (id, start, mut size, mut skipped) = (self.dataset.id(), self.start(first), 0, 0);
        bytes.resize(bits / 8 + 17, 0);
        // SAFETY: the start has the dataset's rank, and the bytes have room for the chunk.
        sync(|| unsafe {
            H5Dget_chunk_storage_size(id, start.as_ptr(), &mut size) >= 0
                && (bits.div_ceil(8)..=bytes.len()).contains(&(size as usize))
                && H5Dread_chunk1(id, H5P_DEFAULT, start.as_ptr(), &mut skipped, bytes.as_mut_ptr().cast())
                    >= 0
                && skipped == 0
        })
    }
}
