//! Files in HDF5 1.8's format, with no timestamps, so that equal content gives equal bytes.
#![allow(unsafe_code)]

use std::ffi::CString;
use std::path::Path;

use hdf5::plist::file_access::LibraryVersion;
use hdf5::types::{
    CompoundField, CompoundType, EnumMember, EnumType, FixedAscii, IntSize, TypeDescriptor, VarLenUnicode,
};
use hdf5::{Dataset, File, Group, H5Type, Location, Result};
use libdeflater::{CompressionLvl, Compressor};

use super::raw;
pub use super::raw::write_chunk;
use crate::system::os;

/// Cells along a chunk's side.
pub const CHUNK: usize = 256;

/// Higher levels take twice as long and save only 5 %. The shuffle filter makes rounded depths compress worse.
const DEFLATE_LEVEL: u8 = 2;

pub fn create(path: &Path) -> Result<File> {
    File::with_options()
        .with_fapl(|access| access.libver_bounds(LibraryVersion::Earliest, LibraryVersion::V18).file_locking(false))
        .with_fcpl(|creation| creation.obj_track_times(false))
        .create(os::for_c(path))
}

/// Closes a file and reports any failure, which dropping it would not.
pub fn finish(file: File) -> Result<()> {
    file.flush()?;
    file.close()
}

pub fn group(parent: &Group, name: &str) -> Result<Group> {
    parent.create_group_builder().obj_track_times(false).create(name)
}

/// Writes a scalar attribute.
pub fn put<T: H5Type>(place: &Location, name: &str, value: T) -> Result<()> {
    place.new_attr::<T>().create(name)?.write_scalar(&value)
}

fn unicode(text: &str) -> Result<VarLenUnicode> {
    text.replace('\0', "").parse().map_err(|_| "text that HDF5 cannot hold".into())
}

pub fn put_text(place: &Location, name: &str, text: &str) -> Result<()> {
    put(place, name, unicode(text)?)
}

pub fn put_texts(parent: &Group, name: &str, texts: &[&str]) -> Result<()> {
    let texts = texts.iter().map(|text| unicode(text)).collect::<Result<Vec<_>>>()?;
    parent.new_dataset_builder().with_data(&texts).create(name).map(drop)
}

/// An attribute that is a string of 32 bytes, as BAG has its version.
pub fn put_fixed_text(place: &Location, name: &str, text: &str) -> Result<()> {
    put(place, name, FixedAscii::<32>::from_ascii(text).map_err(|_| "text that does not fit")?)
}

/// Text as a list of single characters, as BAG has its metadata.
pub fn put_characters(parent: &Group, name: &str, text: &str) -> Result<()> {
    let layout = TypeDescriptor::FixedAscii(1);
    let dataset = parent.new_dataset_builder().empty_as(&layout).chunk(1024).shape(text.len()..).create(name)?;
    // SAFETY: characters hold no pointers.
    unsafe { raw::write(&dataset, &layout, text.as_bytes()) }
}

fn enumeration(members: &[(u8, &str)]) -> TypeDescriptor {
    let members = members.iter().map(|&(value, name)| EnumMember { name: name.into(), value: value.into() }).collect();
    TypeDescriptor::Enum(EnumType { size: IntSize::U1, signed: false, members })
}

pub fn put_enum(place: &Location, name: &str, members: &[(u8, &str)], value: u8) -> Result<()> {
    let ty = enumeration(members);
    let attribute = place.new_attr_builder().empty_as(&ty).create(name)?;
    // SAFETY: an enumeration holds no pointers.
    unsafe { raw::write(&attribute, &ty, &[value]) }
}

/// A member of a table, with its value in each row.
pub enum Column<'a> {
    U8(Vec<u8>),
    U32(Vec<u32>),
    F32(Vec<f32>),
    Enum(&'a [(u8, &'a str)], Vec<u8>),
    Text(Vec<String>),
}

/// Writes a one-dimensional compound dataset whose members are known only at run time.
pub fn put_table(parent: &Group, name: &str, rows: usize, columns: &[(&str, Column)]) -> Result<()> {
    let mut fields = Vec::new();
    let mut size = 0;
    let mut strings = Vec::new();
    let mut members: Vec<Vec<u8>> = Vec::new();
    for (index, (name, column)) in columns.iter().enumerate() {
        let (ty, bytes) = match column {
            Column::U8(values) => (u8::type_descriptor(), values.clone()),
            Column::U32(values) => (u32::type_descriptor(), bytemuck::cast_slice(values).into()),
            Column::F32(values) => (f32::type_descriptor(), bytemuck::cast_slice(values).into()),
            Column::Enum(names, values) => (enumeration(names), values.clone()),
            Column::Text(values) => {
                let first = strings.len();
                strings.extend(values.iter().map(|text| CString::new(text.replace('\0', "")).unwrap_or_default()));
                let addresses =
                    strings[first..].iter().flat_map(|text| text.as_ptr().expose_provenance().to_ne_bytes());
                (TypeDescriptor::VarLenUnicode, addresses.collect())
            }
        };
        assert_eq!(bytes.len(), rows * ty.size());
        let offset = size;
        size += ty.size();
        fields.push(CompoundField::new(name, ty, offset, index));
        members.push(bytes);
    }
    let row =
        |row: usize| members.iter().flat_map(move |bytes| &bytes[row * bytes.len() / rows..][..bytes.len() / rows]);
    let bytes: Vec<u8> = (0..rows).flat_map(row).copied().collect();
    let layout = TypeDescriptor::Compound(CompoundType { fields, size });
    let dataset = parent.new_dataset_builder().empty_as(&layout).packed(true).shape(rows).create(name)?;
    // SAFETY: the only pointers are those into `strings`, which lives to the end of this function.
    unsafe { raw::write(&dataset, &layout, &bytes) }
}

/// Creates a compressed grid whose chunks are written later with [`write_chunk`]. Unwritten chunks read as `fill`.
pub fn raster<T: H5Type>(parent: &Group, name: &str, shape: (usize, usize), fill: T) -> Result<Dataset> {
    let (rows, columns) = shape;
    let chunk = (rows.min(CHUNK), columns.min(CHUNK));
    parent.new_dataset::<T>().shape(shape).chunk(chunk).deflate(DEFLATE_LEVEL).fill_value(fill).create(name)
}

/// Compresses values into the zlib stream that both HDF5 and TIFF store.
pub fn deflate<T: bytemuck::Pod>(values: &[T]) -> Vec<u8> {
    let bytes: &[u8] = bytemuck::cast_slice(values);
    let mut compressor = Compressor::new(CompressionLvl::new(DEFLATE_LEVEL.into()).unwrap_or_default());
    let mut packed = vec![0; compressor.zlib_compress_bound(bytes.len())];
    let size = compressor.zlib_compress(bytes, &mut packed).expect("the buffer has the size of the bound");
    packed.truncate(size);
    packed
}
