//! Lays out a map: title, canvas, legend and scale bar, with grid north up.

use super::canvas::Canvas;
use super::colours::{Palette, Ramp, Rgb, along, lit};
use super::picture::{LETTER, Picture};

const MARGIN: usize = 14;
const LINE: usize = 20;
const SWATCH: usize = 16;
const MOST_CLASSES: usize = 24;

/// How values become colours.
pub enum Scale {
    /// Evenly between two values. Those beyond take the colours at the ends.
    Ramp(Ramp, f32, f32),
    /// Each class from its least value, ascending, with its label.
    Classes(Vec<(f32, Rgb, String)>),
}

pub struct Map<'a> {
    pub canvas: &'a Canvas,
    pub title: String,
    pub scale: Scale,
    /// Whether to light it as depths.
    pub shaded: bool,
    pub palette: Palette,
    pub no_data: Option<Rgb>,
    /// Places to ring, in the canvas's CRS.
    pub marks: Vec<(f64, f64)>,
}

/// The largest of 1, 2 and 5 times a power of ten that is at most `limit`.
pub fn round_step(limit: f64) -> f64 {
    let power = 10f64.powf(limit.log10().floor());
    [5.0, 2.0].into_iter().find(|factor| factor * power <= limit).unwrap_or(1.0) * power
}

/// The round values between two, at least a `count`th of the way apart, each with its label.
pub fn ticks(low: f64, high: f64, count: f64) -> Vec<(f64, String)> {
    let step = round_step(2.5 * (high - low).max(1e-3) / count);
    let decimals = (-step.log10().floor()).max(0.0) as usize;
    let values = ((low / step - 1e-6).ceil() as i64..=(high / step + 1e-6).floor() as i64)
        .map(|multiple| multiple as f64 * step);
    values.map(|value| (value, format!("{value:.decimals$}"))).collect()
}

impl Scale {
    fn colour(&self, value: f32) -> Rgb {
        match self {
            Self::Ramp(ramp, low, high) => along(ramp, ((value - low) / (high - low).max(1e-6)).into()),
            Self::Classes(classes) => classes[classes.partition_point(|class| class.0 <= value).saturating_sub(1)].1,
        }
    }

    /// The legend's width and least height.
    fn size(&self) -> (usize, usize) {
        match self {
            Self::Ramp(..) => (SWATCH + 9 * LETTER.0, 10 * LINE),
            Self::Classes(classes) => {
                let longest = classes.iter().take(MOST_CLASSES).map(|class| class.2.chars().count()).max().unwrap_or(0);
                (SWATCH + (longest.max(12) + 1) * LETTER.0, classes.len().min(MOST_CLASSES + 1) * LINE)
            }
        }
    }

    fn draw(&self, picture: &mut Picture, (x, y): (usize, usize), height: usize, ink: Rgb) {
        match self {
            Self::Ramp(ramp, low, high) => {
                let (height, low, high) = (height.min(20 * LINE), f64::from(*low), f64::from(*high));
                (0..height)
                    .for_each(|row| picture.fill((x, y + row), (SWATCH, 1), along(ramp, row as f64 / height as f64)));
                for (value, label) in ticks(low, high, (height / LINE / 2) as f64) {
                    let row = y + ((value - low) / (high - low).max(1e-6) * (height - 1) as f64) as usize;
                    picture.fill((x + SWATCH, row), (4, 1), ink);
                    picture.write((x + SWATCH + LETTER.0, row - LETTER.1 / 2), &label, ink);
                }
            }
            Self::Classes(classes) => {
                for (line, (_, colour, label)) in classes.iter().take(MOST_CLASSES).enumerate() {
                    picture.fill((x, y + line * LINE), (SWATCH, SWATCH), ink);
                    picture.fill((x + 1, y + line * LINE + 1), (SWATCH - 2, SWATCH - 2), *colour);
                    picture.write((x + SWATCH + LETTER.0, y + line * LINE + 2), label, ink);
                }
                if classes.len() > MOST_CLASSES {
                    picture.write(
                        (x, y + MOST_CLASSES * LINE),
                        &format!("and {} more", classes.len() - MOST_CLASSES),
                        ink,
                    );
                }
            }
        }
    }
}

impl<'a> Map<'a> {
    pub fn new(canvas: &'a Canvas, title: impl Into<String>, scale: Scale) -> Self {
        Self {
            canvas,
            title: title.into(),
            scale,
            shaded: false,
            palette: Palette::Day,
            no_data: None,
            marks: Vec::new(),
        }
    }

    pub fn draw(&self) -> Picture {
        let (canvas, frame, (paper, ink)) = (self.canvas, self.canvas.frame, self.palette.paper_and_ink());
        let metres = (frame.columns as f64 * canvas.metres.0, frame.rows as f64 * canvas.metres.1);
        // A whole number of pixels to a cell where it can be, and never less than one, so that no shoal is skipped.
        let finest = canvas.metres.0.min(canvas.metres.1);
        let pixel = finest / (canvas.side as f64 * finest / metres.0.max(metres.1)).floor().max(1.0);
        let [width, height] =
            [metres.0, metres.1].map(|length| ((length / pixel).round() as usize).clamp(1, 4 * canvas.side));
        let exaggeration = if self.shaded { canvas.exaggeration() } else { 1.0 };
        let (legend, top, title) =
            (self.scale.size(), MARGIN + LINE + 4, self.title.chars().take(110).collect::<String>());
        let note = if self.shaded { format!("sun from the SE, relief x{exaggeration}") } else { String::new() };
        let whole = (width + MARGIN + legend.0)
            .max(title.chars().count() * LETTER.0)
            .max(width / 3 + (note.len() + 12) * LETTER.0);
        let mut picture = Picture::new(whole + 2 * MARGIN, top + height.max(legend.1) + 2 * LINE + MARGIN / 2, paper);
        picture.write((MARGIN, MARGIN), &title, ink);
        picture.fill((MARGIN - 1, top - 1), (width + 2, height + 2), ink);
        picture.fill((MARGIN, top), (width, height), self.no_data.unwrap_or(paper));
        for (column, row) in (0..frame.rows).flat_map(|row| (0..frame.columns).map(move |column| (column, row))) {
            let value = canvas.at(column, row);
            if !value.is_nan() {
                let light = if self.shaded { canvas.light(column, row, exaggeration) } else { 1.0 };
                let [left, right] = [column, column + 1].map(|edge| edge * width / frame.columns);
                let [upper, lower] = [row + 1, row].map(|edge| height - edge * height / frame.rows);
                picture.fill(
                    (MARGIN + left, top + upper),
                    (right - left, lower - upper),
                    lit(self.scale.colour(value), light),
                );
            }
        }
        for &(x, y) in &self.marks {
            let (column, row) = frame.to_cells(x, y);
            let centre =
                (column / frame.columns as f64 * width as f64, (1.0 - row / frame.rows as f64) * height as f64);
            for (sin, cos) in (0..64).map(|step| (f64::from(step) / 10.0).sin_cos()) {
                picture.fill(
                    ((MARGIN as f64 + centre.0 + 9.0 * cos) as usize, (top as f64 + centre.1 + 9.0 * sin) as usize),
                    (1, 1),
                    [0; 3],
                );
            }
        }
        self.scale.draw(&mut picture, (MARGIN + width + MARGIN, top), height.max(legend.1), ink);
        let (length, bottom) = (round_step(metres.0 / 3.0), top + height.max(legend.1) + LINE);
        let bar = (length / metres.0 * width as f64).round() as usize;
        picture.fill((MARGIN, bottom), (bar, 4), ink);
        let label = if length >= 1000.0 { format!("{} km", length / 1000.0) } else { format!("{} m", length as f32) };
        picture.write((MARGIN + bar + LETTER.0, bottom - 5), &format!("{label}   {note}"), ink);
        picture
    }
}
