//! Calls that the `hdf5` crate does not wrap. Each holds the library's lock.
#![allow(unsafe_code)]

use std::ffi::{CStr, c_char, c_void};
use std::ptr::null_mut;

use hdf5::sync::sync;
use hdf5::types::TypeDescriptor;
use hdf5::{Container, Dataset, Dataspace, Datatype, Location, Result, h5check};
use hdf5_sys::h5::{H5_INDEX_NAME, H5_ITER_INC, H5free_memory, herr_t, hsize_t};
use hdf5_sys::h5a::{H5A_info_t, H5Aiterate2, H5Aread, H5Awrite};
use hdf5_sys::h5d::{H5Dread, H5Dread_chunk, H5Dwrite, H5Dwrite_chunk};
use hdf5_sys::h5i::{H5I_type_t, hid_t};
use hdf5_sys::h5p::{H5P_DEFAULT, H5Pget_fill_value};
use hdf5_sys::h5s::H5S_ALL;
use hdf5_sys::h5t::{H5T_class_t, H5Tget_class, H5Tget_member_type, H5Tget_nmembers, H5Tget_super};

unsafe extern "C" {
    fn H5Dget_chunk_storage_size(dataset: hid_t, offset: *const hsize_t, bytes: *mut hsize_t) -> herr_t;
}

/// The limit on one read, in bytes. No attribute, table or block of a real file is larger when unpacked.
pub const LARGEST_READ: usize = 1 << 30;

fn is_attribute(container: &Container) -> bool {
    container.id_type() == H5I_type_t::H5I_ATTR
}

/// The names of an object's attributes. The `hdf5` crate's own function assumes that each name's encoding is a valid
/// enum value, which may be false in a damaged file.
pub fn attribute_names(place: &Location) -> Result<Vec<String>> {
    unsafe extern "C" fn note(_: hid_t, name: *const c_char, _: *const H5A_info_t, names: *mut c_void) -> herr_t {
        // SAFETY: the library gives a C string, and the pointer to the list below.
        unsafe { (*names.cast::<Vec<String>>()).push(CStr::from_ptr(name).to_string_lossy().into_owned()) };
        0
    }

    let mut names: Vec<String> = Vec::new();
    let list = (&raw mut names).cast();
    // SAFETY: the list outlives the call, and only `note` uses it meanwhile.
    sync(|| h5check(unsafe { H5Aiterate2(place.id(), H5_INDEX_NAME, H5_ITER_INC, null_mut(), Some(note), list) }))?;
    Ok(names)
}

/// Refuses a type that contains an enumeration that is wider than eight bytes, or whose size differs from that of its
/// base type. The `hdf5` crate copies each enumeration value into eight bytes on the stack, whatever size the file
/// states.
pub fn check_enumerations(datatype: &Datatype) -> Result<()> {
    let id = datatype.id();
    // SAFETY: each call takes only the id of a live type, and each new id has one owner.
    sync(|| unsafe {
        let own = |new: hid_t| hdf5::from_id::<Datatype>(h5check(new)?);
        match H5Tget_class(id) {
            H5T_class_t::H5T_ENUM => {
                let base = own(H5Tget_super(id))?;
                if datatype.size() != base.size() || base.size() > size_of::<u64>() {
                    return Err("an enumeration claims a size that its numbers do not have".into());
                }
                check_enumerations(&base)
            }
            H5T_class_t::H5T_COMPOUND => (0..h5check(H5Tget_nmembers(id))?)
                .try_for_each(|member| check_enumerations(&own(H5Tget_member_type(id, member as _))?)),
            H5T_class_t::H5T_ARRAY | H5T_class_t::H5T_VLEN => check_enumerations(&own(H5Tget_super(id))?),
            _ => Ok(()),
        }
    })
}

/// Reads all of a container, or a selection of a dataset, converted to a type in memory.
pub fn read(container: &Container, memory: &TypeDescriptor, selection: Option<&Dataspace>) -> Result<Vec<u8>> {
    let datatype = Datatype::from_descriptor(memory)?;
    let count = selection.map_or(Ok(container.size()), |space| Ok::<_, hdf5::Error>(space.selection_size()))?;
    let size = count.checked_mul(datatype.size()).filter(|size| *size <= LARGEST_READ);
    let mut bytes = vec![0u8; size.ok_or("its header claims more data than any real file has")?];
    let buffer = bytes.as_mut_ptr().cast();
    let line = Dataspace::try_new(count)?;
    // SAFETY: the buffer holds `count` values of the type, which is as many as are selected.
    sync(|| {
        h5check(unsafe {
            match selection {
                _ if count == 0 => 0,
                _ if is_attribute(container) => H5Aread(container.id(), datatype.id(), buffer),
                Some(space) => H5Dread(container.id(), datatype.id(), line.id(), space.id(), H5P_DEFAULT, buffer),
                None => H5Dread(container.id(), datatype.id(), H5S_ALL, H5S_ALL, H5P_DEFAULT, buffer),
            }
        })
    })?;
    Ok(bytes)
}

/// A dataset's fill value, converted to a type of eight bytes.
pub fn fill_value(dataset: &Dataset, memory: &TypeDescriptor) -> Result<[u8; 8]> {
    let datatype = Datatype::from_descriptor(memory)?;
    let creation = dataset.dcpl()?;
    let mut value = [0; 8];
    assert_eq!(datatype.size(), value.len());
    // SAFETY: the buffer has the size of the type.
    sync(|| h5check(unsafe { H5Pget_fill_value(creation.id(), datatype.id(), value.as_mut_ptr().cast()) }))?;
    Ok(value)
}

/// Reads strings of variable length. `wrap` turns the type of one string into the type to read into memory.
pub fn read_strings(
    container: &Container,
    string: TypeDescriptor,
    wrap: impl Fn(TypeDescriptor) -> TypeDescriptor,
) -> Result<Vec<Vec<u8>>> {
    assert!(matches!(string, TypeDescriptor::VarLenAscii | TypeDescriptor::VarLenUnicode));
    let memory = wrap(string);
    assert_eq!(memory.size(), size_of::<usize>());
    let take = |address: &[u8; size_of::<usize>()]| {
        let pointer = std::ptr::with_exposed_provenance_mut::<c_char>(usize::from_ne_bytes(*address));
        if pointer.is_null() {
            return Vec::new();
        }
        // SAFETY: HDF5 has just allocated this NUL-terminated string for us to free.
        sync(|| unsafe {
            let text = CStr::from_ptr(pointer).to_bytes().to_vec();
            H5free_memory(pointer.cast());
            text
        })
    };
    Ok(read(container, &memory, None)?.as_chunks().0.iter().map(take).collect())
}

/// Writes a whole container from bytes laid out as its own type.
///
/// # Safety
/// Where that type has strings of variable length, the bytes must point at live C strings.
pub unsafe fn write(container: &Container, layout: &TypeDescriptor, bytes: &[u8]) -> Result<()> {
    let datatype = Datatype::from_descriptor(layout)?;
    assert_eq!(bytes.len(), container.size() * datatype.size());
    // SAFETY: the length is checked above, and the caller answers for any pointers.
    sync(|| {
        h5check(unsafe {
            match is_attribute(container) {
                true => H5Awrite(container.id(), datatype.id(), bytes.as_ptr().cast()),
                false => H5Dwrite(container.id(), datatype.id(), H5S_ALL, H5S_ALL, H5P_DEFAULT, bytes.as_ptr().cast()),
            }
        })
    })
    .map(drop)
}

/// Stores a chunk of a two-dimensional dataset that has already been through its filters.
pub fn write_chunk(dataset: &Dataset, row: usize, column: usize, bytes: &[u8]) -> Result<()> {
    assert_eq!(dataset.ndim(), 2);
    let offset = [row as hsize_t, column as hsize_t];
    // SAFETY: there is an offset for each dimension, and the length is the slice's.
    sync(|| {
        h5check(unsafe {
            H5Dwrite_chunk(dataset.id(), H5P_DEFAULT, 0, offset.as_ptr(), bytes.len(), bytes.as_ptr().cast())
        })
    })
    .map(drop)
}

/// The stored size of a chunk of a two-dimensional dataset; 0 if it was never written.
pub fn chunk_size(dataset: &Dataset, row: usize, column: usize) -> Result<usize> {
    // Room for HDF5's highest rank, whatever the dataset's.
    let mut offset = [0; 33];
    let mut size = 0;
    offset[..2].copy_from_slice(&[row as hsize_t, column as hsize_t]);
    // SAFETY: both pointers are to locals of sufficient size.
    match sync(|| h5check(unsafe { H5Dget_chunk_storage_size(dataset.id(), offset.as_ptr(), &mut size) })) {
        Err(error) if error.to_string().contains("not allocated") => Ok(0),
        other => other.map(|_| size as usize),
    }
}

/// A chunk as it is stored, and the mask of the filters that it skipped.
pub fn read_chunk(dataset: &Dataset, row: usize, column: usize) -> Result<(Vec<u8>, u32)> {
    assert_eq!(dataset.ndim(), 2);
    let size = chunk_size(dataset, row, column)?;
    if size > LARGEST_READ {
        return Err("a chunk claims more data than any real file has".into());
    }
    let offset = [row as hsize_t, column as hsize_t];
    let mut bytes = vec![0u8; size];
    let mut mask = 0;
    // SAFETY: the buffer has the size that the library has just given for this chunk.
    sync(|| {
        h5check(unsafe {
            H5Dread_chunk(
                dataset.id(),
                H5P_DEFAULT,
                offset.as_ptr(),
                &mut mask,
                bytes.as_mut_ptr().cast(),
                #[cfg(hdf5_2)]
                &mut { size },
            )
        })
    })?;
    Ok((bytes, mask))
}
