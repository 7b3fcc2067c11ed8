//! Opens a LAS file, and reports what it states.

use std::path::Path;

use super::classes::Search;
use super::compressed::Compression;
use super::extra_bytes::Uncertainties;
use super::header::Header;
use super::points::{Decoder, Layout};
use super::source::{Points, Shared};
use crate::formats::input::Input;
use crate::formats::reader::{ClassSearch, Guide, Opened, OpenedSoundings, SoundingFormat, Source};
use crate::formats::stated::{Basis, Stated};
use crate::model::{Confidence, Vertical};
use crate::{Error, Result};

pub const FORMAT: SoundingFormat = SoundingFormat { recognise: |head| head.starts_with(b"LASF"), open };

/// Some writers pad the end of a file to a whole block of this many bytes.
const PADDING: u64 = 4096;

fn open(mut input: Input, guide: &Guide) -> Result<Option<OpenedSoundings>> {
    let path = input.path.clone();
    let header = Header::read(&mut input)?;
    let uncertainties = Uncertainties::find(&header)
        .ok_or_else(|| Error::file(&path, "the LAS header is damaged: its extra bytes do not fit its points"))?;
    let layout = Layout::new(&header, uncertainties, guide.needs_pings);
    let compression = compression(&header, &layout, &path)?;
    check_length(&header, &path)?;

    let mut held = Vec::new();
    let whole_file = guide.class_search == ClassSearch::WholeFile;
    let search = Search { header: &header, layout: &layout, compression: compression.as_ref(), whole_file };
    let is_classified = guide.class_search == ClassSearch::Needless || search.run(&mut input, &mut held)?;
    let stated = Stated { is_classified: Some(is_classified), ..stated(&header, &layout.uncertainties) };

    Ok(Some(Opened::new(stated, move |meaning, remarks| {
        let classes: Vec<String> = meaning.seabed.classes.iter().map(u8::to_string).collect();
        remarks.detail("seabed classes", classes.join(","));
        remarks.detail("vertical values", format!("{}, in {}", meaning.direction, meaning.unit));

        let shared = Shared {
            path,
            points: header.points,
            decoder: Decoder::new(layout, meaning),
            compression,
            skip_bad: meaning.skip_bad,
            guessed_wrong: meaning.seabed.guessed_wrong.clone(),
        };
        Ok(Box::new(Points::new(input, header, held, shared)) as Box<dyn Source>)
    })))
}

fn stated(header: &Header, uncertainties: &Uncertainties) -> Stated {
    let kind = if header.compressed { "LAZ" } else { "LAS" };
    let mut stated = Stated::new(format!("{kind} {}, point format {}", header.raw.version, header.format));

    let (crs, vertical) = header.crs();
    stated.crs.add(Basis::Field, "its header", crs);
    stated.add_vertical_crs("its header", vertical);
    stated.direction.add(Basis::Custom, kind, Vertical::Elevation);

    if let Some(attribute) = uncertainties.tvu.as_ref().or(uncertainties.thu.first()) {
        let label = &attribute.label;
        let words = format!("the uncertainty in '{label}'");
        if label.contains("95") {
            stated.tvu.confidence.add(Basis::Name, words, Confidence::NinetyFive);
        } else if label.to_lowercase().contains("sigma") {
            stated.tvu.confidence.add(Basis::Hint, words, Confidence::OneSigma);
        } else {
            stated.tvu.confidence.add(Basis::Hint, words, Confidence::NinetyFive);
        }
        stated.thu = stated.tvu.clone();
        stated.remarks.detail("uncertainty", format!("extra bytes '{label}'"));
    }
    stated
}

fn compression(header: &Header, layout: &Layout, path: &Path) -> Result<Option<Compression>> {
    let Some(file) = header.file.as_ref().filter(|_| header.compressed) else { return Ok(None) };
    let with_extra_bytes = layout.uncertainties.tvu.is_some() || !layout.uncertainties.thu.is_empty();
    match Compression::read(header, file, layout.time_at.is_some(), with_extra_bytes) {
        None => Err(Error::file(path, "the LAZ data is cut short or its table of chunks is damaged; copy it again")),
        compression => Ok(compression),
    }
}

/// Refuses a file with more points than its header counts: a writer stopped before it could say.
fn check_length(header: &Header, path: &Path) -> Result<()> {
    let raw = &header.raw;
    let Some(metadata) = header.file.as_ref().and_then(|file| file.metadata().ok()) else { return Ok(()) };
    let length = u64::from(raw.point_data_record_length);
    let room = metadata.len().saturating_sub(raw.offset_to_point_data.into()) / length;

    let is_followed = raw.evlr.is_some() || raw.start_of_waveform_data_packet_record.is_some() || header.compressed;
    if !is_followed && room > header.points.saturating_add(PADDING / length) {
        let cause = format!("its header counts {} points but it has room for {room}; export it again", header.points);
        return Err(Error::file(path, cause));
    }
    Ok(())
}
