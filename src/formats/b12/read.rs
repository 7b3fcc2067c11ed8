//! Opens a B-12 file, reports what it states, and hands out its features.

use std::io::Seek;

use serde_json::Map;

use super::document::{Content, Document, Piece};
use super::feature::Decoder;
use super::metadata::{MEMBERS, Metadata};
use crate::formats::input::Input;
use crate::formats::reader::{Decode, Opened, OpenedSoundings, ReadHints, SoundingFormat, Source, damaged};
use crate::{Error, Place, Result};

pub const FORMAT: SoundingFormat = SoundingFormat { recognise, open };

/// Accepts any GeoJSON, because the metadata that identifies B-12 can come at the end of the file.
fn recognise(head: &[u8]) -> bool {
    let text = String::from_utf8_lossy(head);
    text.trim_start_matches('\u{feff}').trim_start().starts_with('{')
        && ["\"FeatureCollection\"", "\"features\"", "CSB"].iter().any(|mark| text.contains(mark))
}

struct B12 {
    document: Document,
    decoder: Decoder,
    skip_bad: bool,
    needs_pings: bool,
    features_read: u32,
}

fn open(mut input: Input, guide: &ReadHints) -> Result<Option<OpenedSoundings>> {
    let path = input.path.clone();
    let mut file = input.file(&[])?;
    input.continue_from(file.try_clone().map_err(Error::io(&path))?);
    let mut document = Document::new(input);
    let Some(metadata) = find_metadata(&mut document)? else { return Ok(None) };

    let (stated, correctors) =
        metadata.stated(guide.fallback_crs.is_some()).map_err(|cause| Error::file(&path, cause))?;
    if guide.needs_heights && !correctors.is_reduced {
        return Err(Error::file(&path, "has no ellipsoid heights, which --separation needs; give --water-level"));
    }

    let mut input = document.window.input;
    file.rewind().map_err(Error::io(&path))?;
    input.continue_from(file);
    let needs_pings = guide.needs_pings;
    Ok(Some(Opened::new(stated, move |meaning, _| {
        let decoder = Decoder::new(correctors, meaning);
        let document = Document::new(input);
        Ok(Box::new(B12 { document, decoder, skip_bad: meaning.skip_bad, needs_pings, features_read: 0 })
            as Box<dyn Source>)
    })))
}

/// Gives `None` for a file that is not B-12, or holds only metadata. The second pass reports damaged features.
fn find_metadata(document: &mut Document) -> Result<Option<Metadata>> {
    let mut members = Map::new();
    let mut may_have_features = false;
    while let Some(Piece { offset, range, content }) = document.next_piece()? {
        match content {
            Content::Member(key) if MEMBERS.contains(&key.as_str()) => {
                // Damaged metadata is an error even with `--skip-bad`, because the depths cannot be read without it.
                let text = String::from_utf8_lossy(document.window.get(range));
                let value = serde_json::from_str(&text).map_err(|error| {
                    Error::at(&document.window.input.path, Place::Byte(offset), format!("'{key}' is not JSON: {error}"))
                })?;
                members.insert(key, value);
            }
            Content::Member(_) => {}
            Content::Feature | Content::Fault(_) => may_have_features = true,
        }
        document.window.make_room();
    }
    Ok(Metadata::new(members).filter(|_| may_have_features))
}

impl Source for B12 {
    fn next_block(&mut self, buffer: &mut Vec<u8>) -> Result<Option<Decode>> {
        let start = self.document.window.offset();
        let mut pieces = Vec::new();
        while !self.document.window.is_full()
            && let Some(piece) = self.document.next_piece()?
        {
            pieces.push(piece);
        }
        if pieces.is_empty() {
            return Ok(None);
        }
        pieces.retain(|piece| !matches!(piece.content, Content::Member(_)));

        let window = &mut self.document.window;
        window.hand_over(buffer);
        if window.input.seekable {
            window.input.count_as_read((window.offset() - start) as usize);
        }
        let path = window.input.path.clone();
        let Self { decoder, skip_bad, needs_pings, features_read: first, .. } = *self;
        self.features_read = first.wrapping_add(pieces.len() as u32);

        Ok(Some(Box::new(move |block, batch| {
            batch.is_crowd_sourced = true;
            batch.tide_applied = Some(decoder.correctors.is_reduced);
            for Piece { offset, range, content } in pieces {
                let fault = match content {
                    Content::Fault(cause) => Some(cause),
                    _ => decoder.decode(&block[range], batch).is_none().then_some("this is not a GeoJSON point"),
                };
                if let Some(cause) = fault {
                    damaged(batch, skip_bad, 1, Error::at(&path, Place::Byte(offset), cause))?;
                }
            }

            // The sounder has a single beam, so each feature is one ping, even where times repeat.
            if needs_pings {
                batch.ping.extend((0..batch.len() as u32).map(|index| first.wrapping_add(index)));
            }
            batch.notices.extend(decoder.lost_seabed_notice(batch));
            Ok(())
        })))
    }
}
