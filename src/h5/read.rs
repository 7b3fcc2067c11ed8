//! Attributes and tables, read leniently.

use std::ops::Range;
use std::path::Path;

use hdf5::types::{CompoundField, CompoundType, FloatSize, TypeDescriptor};
use hdf5::{Container, Dataset, File, Location, Result};

use super::raw;
use crate::system::{os, stop};

pub fn open(path: &Path) -> crate::Result<File> {
    stop::check()?;
    super::crash::set_current_file(path);
    let opened = File::with_options().with_fapl(|access| access.file_locking(false)).open(os::for_c(path));
    opened.map_err(super::errors::damaged(path))
}

/// A container's type. The `hdf5` crate assumes without checking that the names in it are UTF-8, so invalid names are
/// repaired here.
pub fn stored_type(container: &Container) -> Result<TypeDescriptor> {
    fn repair_names(ty: &mut TypeDescriptor) {
        let repair = |name: &mut String| *name = String::from_utf8_lossy(name.as_bytes()).into_owned();
        match ty {
            TypeDescriptor::Enum(stored) => {
                for member in &mut stored.members {
                    repair(&mut member.name);
                }
            }
            TypeDescriptor::Compound(stored) => {
                for field in &mut stored.fields {
                    repair(&mut field.name);
                    repair_names(&mut field.ty);
                }
            }
            TypeDescriptor::FixedArray(inner, _) | TypeDescriptor::VarLenArray(inner) => repair_names(inner),
            _ => {}
        }
    }
    let datatype = container.dtype()?;
    raw::check_enumerations(&datatype)?;
    let mut ty = datatype.to_descriptor()?;
    repair_names(&mut ty);
    Ok(ty)
}

/// The type in memory that selects one member of a compound. If `member` is `None`, it is `ty` itself.
pub(super) fn selecting_member(member: Option<&str>, ty: TypeDescriptor) -> TypeDescriptor {
    let Some(name) = member else { return ty };
    let size = ty.size();
    TypeDescriptor::Compound(CompoundType { fields: vec![CompoundField::new(name, ty, 0, 0)], size })
}

/// Finds a container's member by name, ignoring case. If `name` is `None`, returns the container's own type.
pub(super) fn member(
    container: &Container,
    name: Option<&str>,
) -> Result<Option<(Option<CompoundField>, TypeDescriptor)>> {
    Ok(match (stored_type(container)?, name) {
        (TypeDescriptor::Compound(compound), Some(name)) => {
            let field = compound.fields.into_iter().find(|field| field.name.eq_ignore_ascii_case(name));
            field.map(|field| (Some(field.clone()), field.ty))
        }
        (TypeDescriptor::Compound(_), None) | (_, Some(_)) => None,
        (plain, None) => Some((None, plain)),
    })
}

pub(super) fn is_numeric(ty: &TypeDescriptor) -> bool {
    use TypeDescriptor::{Boolean, Enum, Float, Integer, Unsigned};
    matches!(ty, Integer(_) | Unsigned(_) | Float(_) | Boolean | Enum(_))
}

pub(super) fn read_numbers(
    container: &Container,
    member: Option<&str>,
    selection: Option<&hdf5::Dataspace>,
) -> Result<Vec<f64>> {
    let bytes = raw::read(container, &selecting_member(member, TypeDescriptor::Float(FloatSize::U8)), selection)?;
    Ok(bytes.as_chunks().0.iter().map(|value| f64::from_ne_bytes(*value)).collect())
}

/// A container's values, or one member's, as numbers; `None` if there is no such numeric member.
pub fn numbers(container: &Container, name: Option<&str>) -> Result<Option<Vec<f64>>> {
    let found = member(container, name)?.filter(|(_, ty)| is_numeric(ty));
    found.map(|(field, _)| read_numbers(container, field.as_ref().map(|field| field.name.as_str()), None)).transpose()
}

/// A run of one member's numbers, from a dataset that is a list or has a single row.
pub fn run_of_numbers(dataset: &Dataset, name: &str, run: Range<usize>) -> Result<Vec<f64>> {
    let field = member(dataset, Some(name))?.and_then(|(field, _)| field).ok_or_else(|| format!("it has no {name}"))?;
    let space = dataset.space()?;
    let selection = if dataset.ndim() == 1 { space.select(run)? } else { space.select((0..1, run))? };
    read_numbers(dataset, Some(&field.name), Some(&selection))
}

/// The value that a member of a dataset has where nothing was written.
pub fn unwritten_value(dataset: &Dataset, member: &str) -> Option<f64> {
    raw::fill_value(dataset, &selecting_member(Some(member), TypeDescriptor::Float(FloatSize::U8)))
        .ok()
        .map(f64::from_ne_bytes)
}

/// A dataset of single characters or bytes, as it is stored.
pub fn bytes(dataset: &Dataset) -> Result<Vec<u8>> {
    match stored_type(dataset)? {
        TypeDescriptor::VarLenAscii | TypeDescriptor::VarLenUnicode => {
            Ok(texts(dataset, None)?.unwrap_or_default().concat().into())
        }
        stored @ (TypeDescriptor::FixedAscii(_)
        | TypeDescriptor::FixedUnicode(_)
        | TypeDescriptor::Integer(_)
        | TypeDescriptor::Unsigned(_)) => raw::read(dataset, &stored, None),
        _ => Err(format!("{} is not text", dataset.name()).into()),
    }
}

/// A container's values, or one member's, as strings; `None` if there is no such member.
pub fn texts(container: &Container, name: Option<&str>) -> Result<Option<Vec<String>>> {
    let Some((field, ty)) = member(container, name)? else { return Ok(None) };
    let wrap = |ty| selecting_member(field.as_ref().map(|field| field.name.as_str()), ty);
    let strings = match ty {
        TypeDescriptor::VarLenAscii | TypeDescriptor::VarLenUnicode => raw::read_strings(container, ty, wrap)?,
        TypeDescriptor::FixedAscii(size @ 1..) | TypeDescriptor::FixedUnicode(size @ 1..) => {
            raw::read(container, &wrap(ty), None)?.chunks(size).map(Vec::from).collect()
        }
        _ => return Ok(None),
    };
    let decode =
        |bytes: Vec<u8>| String::from_utf8_lossy(bytes.split(|byte| *byte == 0).next().unwrap_or_default()).into();
    Ok(Some(strings.into_iter().map(decode).collect()))
}

/// An attribute as a number, even if it is stored as text.
pub fn number(place: &Location, name: &str) -> Option<f64> {
    let stored = numbers(&*place.attr(name).ok()?, None).ok()?.and_then(|values| values.first().copied());
    stored.or_else(|| text(place, name)?.trim().parse().ok())
}

/// An attribute that is a string.
pub fn text(place: &Location, name: &str) -> Option<String> {
    texts(&*place.attr(name).ok()?, None).ok()??.into_iter().next()
}
