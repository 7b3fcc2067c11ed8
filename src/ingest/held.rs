//! A batch whose columns wait on disk.

use std::mem::take;

use crate::Result;
use crate::model::Batch;
use crate::system::spill::{Slot, Spill};

#[derive(Clone)]
pub struct Held {
    x: Slot<f64>,
    y: Slot<f64>,
    depth: Slot<f64>,
    tvu: Slot<f32>,
    thu: Slot<f32>,
    time: Slot<f64>,
    line: Slot<u32>,
    ping: Slot<u32>,
    beam: Slot<u32>,
    range: Slot<f32>,
    ground: Option<Box<Held>>,
    /// All the rest, which is small.
    rest: Batch,
}

impl Held {
    pub fn write(batch: &Batch, spill: &Spill) -> Result<Self> {
        let mut rest = batch.clone();
        // Nearly always none is marked.
        for marks in
            [&mut rest.designated, &mut rest.kept, &mut rest.dropped].into_iter().filter(|marks| !marks.contains(&true))
        {
            *marks = Vec::new();
        }
        Ok(Self {
            x: spill.write(&take(&mut rest.x))?,
            y: spill.write(&take(&mut rest.y))?,
            depth: spill.write(&take(&mut rest.depth))?,
            tvu: spill.write(&take(&mut rest.tvu))?,
            thu: spill.write(&take(&mut rest.thu))?,
            time: spill.write(&take(&mut rest.time))?,
            line: spill.write(&take(&mut rest.line))?,
            ping: spill.write(&take(&mut rest.ping))?,
            beam: spill.write(&take(&mut rest.beam))?,
            range: spill.write(&take(&mut rest.range))?,
            ground: rest.ground.take().map(|ground| Self::write(&ground, spill).map(Box::new)).transpose()?,
            rest,
        })
    }

    pub fn read(&self, spill: &Spill) -> Result<Batch> {
        Ok(Batch {
            x: spill.read(self.x)?,
            y: spill.read(self.y)?,
            depth: spill.read(self.depth)?,
            tvu: spill.read(self.tvu)?,
            thu: spill.read(self.thu)?,
            time: spill.read(self.time)?,
            line: spill.read(self.line)?,
            ping: spill.read(self.ping)?,
            beam: spill.read(self.beam)?,
            range: spill.read(self.range)?,
            ground: self.ground.as_ref().map(|ground| ground.read(spill).map(Box::new)).transpose()?,
            ..self.rest.clone()
        })
    }
}
