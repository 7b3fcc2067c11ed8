//! Turns a block of lines into soundings. Each line is read by the fastest parser that accepts it.

use std::path::PathBuf;
#[cfg(target_arch = "x86_64")]
use std::sync::Mutex;

use super::fast::{FastLine, Plan};
use super::layout::Layout;
use super::line_numbers::BlockStart;
use super::lines::{decode, line_at};
#[cfg(target_arch = "x86_64")]
use super::simd::ShapeReader;
use crate::model::{Batch, Reason};
use crate::{Error, Result};

pub struct Decoder {
    path: PathBuf,
    layout: Layout,
    plan: Option<Plan>,
    /// Readers that no thread is using now. They keep the shapes that they learnt from earlier blocks.
    #[cfg(target_arch = "x86_64")]
    idle_readers: Mutex<Vec<ShapeReader>>,
}

impl Decoder {
    pub fn new(path: PathBuf, layout: Layout) -> Self {
        Self {
            path,
            plan: Plan::new(&layout),
            layout,
            #[cfg(target_arch = "x86_64")]
            idle_readers: Mutex::default(),
        }
    }

    pub fn decode(&self, bytes: &[u8], block_start: &BlockStart, batch: &mut Batch) -> Result<()> {
        let mut at = 0;
        #[cfg(target_arch = "x86_64")]
        if let Some(plan) = &self.plan {
            at = self.read_by_shapes(plan, bytes, block_start, batch)?;
        }
        while at < bytes.len() {
            at = match self.read_fast(bytes, at, batch) {
                Some(next) => next,
                None => self.read_general(bytes, at, block_start, batch)?,
            };
        }

        self.layout.scale(batch);
        self.layout.ids.name_lines(bytes, self.layout.delimiter, batch);
        Ok(())
    }

    /// Reads the whole block, or none of it if the processor lacks AVX2. Gives the offset where it stopped.
    #[cfg(target_arch = "x86_64")]
    fn read_by_shapes(&self, plan: &Plan, bytes: &[u8], block_start: &BlockStart, batch: &mut Batch) -> Result<usize> {
        let idle = crate::system::lock(&self.idle_readers).pop();
        let Some(mut shapes) = idle.or_else(|| ShapeReader::new(&self.layout)) else { return Ok(0) };
        shapes.begin_block();

        let mut at = shapes.read(&self.layout, bytes, 0, batch);
        while at < bytes.len() {
            let next = match self.read_fast(bytes, at, batch) {
                Some(next) => {
                    shapes.learn(plan, &self.layout, &bytes[at..], next - at);
                    next
                }
                None => self.read_general(bytes, at, block_start, batch)?,
            };
            at = shapes.read(&self.layout, bytes, next, batch);
        }
        crate::system::lock(&self.idle_readers).push(shapes);
        Ok(at)
    }

    /// Reads the line at `at` if the fast parser can, and gives where the next begins.
    fn read_fast(&self, bytes: &[u8], at: usize, batch: &mut Batch) -> Option<usize> {
        let (parsed, next) = self.plan.as_ref()?.read_row(&self.layout, bytes, at, |_, _| ())?;
        match parsed {
            FastLine::Row(row) => self.layout.push(row, batch),
            FastLine::Rejected => batch.rejected.add(Reason::Flagged, 1),
        }
        Some(next)
    }

    /// Reads the line at `at` with the general parser, and gives where the next begins.
    fn read_general(&self, bytes: &[u8], at: usize, block_start: &BlockStart, batch: &mut Batch) -> Result<usize> {
        let (line, next) = line_at(bytes, at);
        let line = self.layout.read_line(&decode(&bytes[line]), next <= bytes.len());
        self.layout.add_line(line, |cause| Error::at(&self.path, block_start.place(bytes, at), cause), batch)?;
        Ok(next)
    }
}

#[cfg(test)]
mod tests;
