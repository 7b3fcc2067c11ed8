//! From a block of lines to soundings, each line by the fastest way that takes it.

use std::path::PathBuf;
#[cfg(target_arch = "x86_64")]
use std::sync::Mutex;

use super::fast::{Plan, Taken};
use super::layout::Layout;
use super::lines::{decode, line_at};
use super::position::Position;
#[cfg(target_arch = "x86_64")]
use super::shapes::Shapes;
use crate::model::{Batch, Reason};
use crate::{Error, Result};

pub struct Decoder {
    path: PathBuf,
    layout: Layout,
    plan: Option<Plan>,
    /// What threads have learnt from earlier blocks, and are not using now.
    #[cfg(target_arch = "x86_64")]
    learnt: Mutex<Vec<Shapes>>,
}

impl Decoder {
    pub fn new(path: PathBuf, layout: Layout) -> Self {
        Self {
            path,
            plan: Plan::new(&layout),
            layout,
            #[cfg(target_arch = "x86_64")]
            learnt: Mutex::default(),
        }
    }

    pub fn decode(&self, bytes: &[u8], position: &Position, batch: &mut Batch) -> Result<()> {
        let mut at = 0;
        #[cfg(target_arch = "x86_64")]
        if let Some(plan) = &self.plan {
            at = self.read_by_shapes(plan, bytes, position, batch)?;
        }
        while at < bytes.len() {
            at = match self.read_fast(bytes, at, batch) {
                Some(next) => next,
                None => self.read_plainly(bytes, at, position, batch)?,
            };
        }

        self.layout.scale(batch);
        self.layout.origin.name_lines(bytes, self.layout.delimiter, batch);
        Ok(())
    }

    /// Reads the whole block or, if the processor cannot, none of it. Gives where it stopped.
    #[cfg(target_arch = "x86_64")]
    fn read_by_shapes(&self, plan: &Plan, bytes: &[u8], position: &Position, batch: &mut Batch) -> Result<usize> {
        let learnt = crate::system::lock(&self.learnt).pop();
        let Some(mut shapes) = learnt.or_else(|| Shapes::new(&self.layout)) else { return Ok(0) };
        shapes.begin_block();

        let mut at = shapes.read(&self.layout, bytes, 0, batch);
        while at < bytes.len() {
            let next = match self.read_fast(bytes, at, batch) {
                Some(next) => {
                    shapes.learn(plan, &self.layout, &bytes[at..], next - at);
                    next
                }
                None => self.read_plainly(bytes, at, position, batch)?,
            };
            at = shapes.read(&self.layout, bytes, next, batch);
        }
        crate::system::lock(&self.learnt).push(shapes);
        Ok(at)
    }

    /// Reads the line at `at` if the fast way can, and gives where the next begins.
    fn read_fast(&self, bytes: &[u8], at: usize, batch: &mut Batch) -> Option<usize> {
        let (taken, next) = self.plan.as_ref()?.read_row(&self.layout, bytes, at, |_, _| ())?;
        match taken {
            Taken::Row(row) => self.layout.push(row, batch),
            Taken::Rejected => batch.rejected.add(Reason::Flagged, 1),
        }
        Some(next)
    }

    /// Reads the line at `at`, and gives where the next begins.
    fn read_plainly(&self, bytes: &[u8], at: usize, position: &Position, batch: &mut Batch) -> Result<usize> {
        let (line, next) = line_at(bytes, at);
        let line = self.layout.read_line(&decode(&bytes[line]), next <= bytes.len());
        self.layout.enter(line, |cause| Error::at(&self.path, position.place(bytes, at), cause), batch)?;
        Ok(next)
    }
}

#[cfg(test)]
mod tests;
