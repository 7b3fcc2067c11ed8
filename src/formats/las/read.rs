//! Opens a LAS file, and reports what it states.

use std::path::Path;

use super::classes::Search;
use super::compressed::Compression;
use super::extra_bytes::{Attribute, Uncertainties};
use super::header::Header;
use super::points::{Decoder, Layout};
use super::source::{Points, Shared};
use crate::formats::input::Input;
use crate::formats::reader::{ClassSearch, Opened, OpenedSoundings, ReadHints, SoundingFormat, Source};
use crate::formats::stated::{Basis, Signs, Stated, StatedUncertainty, Statements};
use crate::model::{Code, Confidence, Notice, Unit, Vertical, simplified};
use crate::{Error, Result};

pub const FORMAT: SoundingFormat = SoundingFormat { recognise: |head| head.starts_with(b"LASF"), open };

/// Some writers pad the end of a file to a whole block of this many bytes.
const PADDING: u64 = 4096;

fn open(mut input: Input, guide: &ReadHints) -> Result<Option<OpenedSoundings>> {
    let path = input.path.clone();
    let header = Header::read(&mut input)?;
    let uncertainties = Uncertainties::find(&header);
    // Software that drops the extra bytes often leaves their description behind.
    let has_bad_descriptors =
        uncertainties.is_none() && usize::from(header.raw.point_data_record_length) > header.base_length();
    let layout = Layout::new(&header, uncertainties.unwrap_or_default(), guide.needs_pings);
    let compression = compression(&header, &layout, &path)?;
    check_length(&header, &path)?;

    let mut read_ahead = Vec::new();
    let whole_file = guide.class_search == ClassSearch::WholeFile;
    let mut search = Search {
        header: &header,
        layout: &layout,
        compression: compression.as_ref(),
        whole_file,
        seabed_signs: Signs::default(),
        unassigned_signs: Signs::default(),
    };
    let is_classified = search.run(&mut input, &mut read_ahead)?;
    let signs = if is_classified { search.seabed_signs } else { search.unassigned_signs };

    let mut stated = Stated { is_classified: Some(is_classified), ..stated(&header, &layout.uncertainties) };
    if has_bad_descriptors {
        let message = "the description of its extra bytes does not fit its points, so no uncertainty is read from them";
        stated.remarks.notices.push(Notice::new(Code::STATEMENT_UNCLEAR, message));
    }

    let opened = Opened::new(stated, move |meaning, remarks| {
        let classes: Vec<String> = meaning.seabed.classes.iter().map(u8::to_string).collect();
        remarks.detail("seabed classes", classes.join(","));
        remarks.detail("vertical values", format!("{}, in {}", meaning.direction, meaning.unit));

        let shared = Shared {
            path,
            points: header.points,
            decoder: Decoder::new(layout, meaning),
            compression,
            skip_bad: meaning.skip_bad,
            found_classified: meaning.seabed.found_classified.clone(),
        };
        Ok(Box::new(Points::new(input, &header, read_ahead, shared)?) as Box<dyn Source>)
    });
    Ok(Some(opened.with_signs(move || signs)))
}

fn stated(header: &Header, uncertainties: &Uncertainties) -> Stated {
    let kind = if header.compressed { "LAZ" } else { "LAS" };
    let mut stated = Stated::new(format!("{kind} {}, point format {}", header.raw.version, header.format));

    header.state_crs(&mut stated);
    stated.direction.add(Basis::Custom, kind, Vertical::Elevation);

    stated.tvu = uncertainty(uncertainties.tvu.as_ref());
    stated.thu = uncertainty(uncertainties.thu.first());
    if let Some(attribute) = uncertainties.tvu.as_ref().or(uncertainties.thu.first()) {
        // The TVU and THU share one confidence level, which is often written for only one of them.
        stated.tvu.confidence = confidence(&attribute.label);
        stated.thu.confidence = confidence(&attribute.label);
        stated.remarks.detail("uncertainty", format!("extra bytes '{}'", attribute.label));
    }
    stated
}

fn uncertainty(attribute: Option<&Attribute>) -> StatedUncertainty {
    let mut stated = StatedUncertainty { is_absent: attribute.is_none(), ..StatedUncertainty::default() };
    if let Some(Attribute { description, .. }) = attribute {
        stated.unit.add(Basis::Name, format!("'{description}'"), Unit::mentioned_in(description));
    }
    stated
}

fn confidence(label: &str) -> Statements<Confidence> {
    let plain = simplified(label);
    let has_number = |wanted: &str| label.split(|c: char| !c.is_ascii_digit()).any(|number| number == wanted);
    let (basis, level) = if has_number("95")
        || ["2sigma", "twosigma", "196sigma"].iter().any(|words| plain.contains(words))
    {
        (Basis::Name, Confidence::NinetyFive)
    } else if has_number("68") || ["1sigma", "onesigma", "standarddeviation"].iter().any(|words| plain.contains(words))
    {
        (Basis::Name, Confidence::OneSigma)
    } else if plain.contains("sigma") {
        (Basis::Hint, Confidence::OneSigma)
    } else {
        (Basis::Hint, Confidence::NinetyFive)
    };

    let mut stated = Statements::default();
    stated.add(basis, format!("the uncertainty in '{label}'"), level);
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

/// Refuses a file with more points than its header counts. Its writer stopped before it updated the header.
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
