//! Lays out a map: title, canvas, legend and scale bar, with grid north up.

use super::canvas::{Canvas, Limits};
use super::colours::{Palette, Ramp, Rgb, colour_at, illuminated};
use super::picture::{LETTER_HEIGHT, LETTER_WIDTH, Picture};

const MARGIN: usize = 14;
const LINE_HEIGHT: usize = 20;
const SWATCH: usize = 16;
pub const MOST_CLASSES: usize = 24;

const LONGEST_TITLE: usize = 110;
const RING_RADIUS: f64 = 9.0;

/// The row of pixels at which the map begins, under its title.
const TOP: usize = MARGIN + LINE_HEIGHT + 4;

/// Values that share a colour.
pub struct Class {
    pub least: f32,
    pub colour: Rgb,
    pub label: String,
}

/// A round value on a scale.
pub struct Tick {
    pub value: f64,
    pub label: String,
}

/// In pixels.
#[derive(Clone, Copy)]
struct Size {
    width: usize,
    height: usize,
}

/// How values become colours.
pub enum Scale {
    /// Colours spread evenly between two limits. Values beyond them take the colours at the ends.
    Ramp(Ramp, Limits),
    /// In ascending order.
    Classes(Vec<Class>),
}

pub struct Map<'a> {
    pub canvas: &'a Canvas,
    pub title: String,
    pub scale: Scale,
    /// Whether to add sun illumination, as for depths.
    pub shaded: bool,
    pub palette: Palette,
    pub no_data: Option<Rgb>,
    /// Positions to mark with a ring, in the canvas's CRS.
    pub marks: Vec<(f64, f64)>,
}

/// The largest of 1, 2 and 5 times a power of ten that is at most `limit`.
pub fn round_step(limit: f64) -> f64 {
    let power = 10f64.powf(limit.log10().floor());
    [5.0, 2.0].into_iter().find(|factor| factor * power <= limit).unwrap_or(1.0) * power
}

/// The label of a scale bar that is `length` metres long.
pub fn length_label(length: f64) -> String {
    if length >= 1000.0 { format!("{} km", length / 1000.0) } else { format!("{} m", length as f32) }
}

/// The round values between `low` and `high`, at least a `count`th of that range apart.
pub fn ticks(low: f64, high: f64, count: f64) -> Vec<Tick> {
    let step = round_step(2.5 * (high - low).max(1e-3) / count);
    let decimals = (-step.log10().floor()).max(0.0) as usize;
    let values = ((low / step - 1e-6).ceil() as i64..=(high / step + 1e-6).floor() as i64)
        .map(|multiple| multiple as f64 * step);
    values.map(|value| Tick { value, label: format!("{value:.decimals$}") }).collect()
}

impl Scale {
    fn colour(&self, value: f32) -> Rgb {
        match self {
            Self::Ramp(ramp, Limits { low, high }) => colour_at(ramp, ((value - low) / (high - low).max(1e-6)).into()),
            Self::Classes(classes) => {
                classes[classes.partition_point(|class| class.least <= value).saturating_sub(1)].colour
            }
        }
    }

    /// The legend's width and least height.
    fn size(&self) -> Size {
        match self {
            Self::Ramp(..) => Size { width: SWATCH + 9 * LETTER_WIDTH, height: 10 * LINE_HEIGHT },
            Self::Classes(classes) => {
                let longest =
                    classes.iter().take(MOST_CLASSES).map(|class| class.label.chars().count()).max().unwrap_or(0);
                Size {
                    width: SWATCH + (longest.max(12) + 1) * LETTER_WIDTH,
                    height: classes.len().min(MOST_CLASSES + 1) * LINE_HEIGHT,
                }
            }
        }
    }

    /// Draws the legend with its left edge at `x`.
    fn draw(&self, picture: &mut Picture, x: usize, height: usize, foreground: Rgb) {
        match self {
            Self::Ramp(ramp, limits) => draw_ramp(picture, ramp, *limits, x, height.min(20 * LINE_HEIGHT), foreground),
            Self::Classes(classes) => draw_classes(picture, classes, x, foreground),
        }
    }
}

fn draw_ramp(picture: &mut Picture, ramp: Ramp, limits: Limits, x: usize, height: usize, foreground: Rgb) {
    for row in 0..height {
        picture.fill((x, TOP + row), (SWATCH, 1), colour_at(ramp, row as f64 / height as f64));
    }

    let low = f64::from(limits.low);
    let high = f64::from(limits.high);
    for tick in ticks(low, high, (height / LINE_HEIGHT / 2) as f64) {
        let row = TOP + ((tick.value - low) / (high - low).max(1e-6) * (height - 1) as f64) as usize;
        picture.fill((x + SWATCH, row), (4, 1), foreground);
        picture.write((x + SWATCH + LETTER_WIDTH, row - LETTER_HEIGHT / 2), &tick.label, foreground);
    }
}

fn draw_classes(picture: &mut Picture, classes: &[Class], x: usize, foreground: Rgb) {
    for (line, class) in classes.iter().take(MOST_CLASSES).enumerate() {
        let y = TOP + line * LINE_HEIGHT;
        picture.fill((x, y), (SWATCH, SWATCH), foreground);
        picture.fill((x + 1, y + 1), (SWATCH - 2, SWATCH - 2), class.colour);
        picture.write((x + SWATCH + LETTER_WIDTH, y + 2), &class.label, foreground);
    }
    if classes.len() > MOST_CLASSES {
        picture.write(
            (x, TOP + MOST_CLASSES * LINE_HEIGHT),
            &format!("and {} more", classes.len() - MOST_CLASSES),
            foreground,
        );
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
        let background = self.palette.background();
        let foreground = self.palette.foreground();
        let size = self.size();
        let legend = self.scale.size();
        let exaggeration = if self.shaded { self.canvas.exaggeration() } else { 1.0 };
        let title: String = self.title.chars().take(LONGEST_TITLE).collect();
        let note = if self.shaded { format!("sun from the SE, relief x{exaggeration}") } else { String::new() };

        // The widest of the map with its legend, the title, and the scale bar with its note.
        let width = (size.width + MARGIN + legend.width)
            .max(title.chars().count() * LETTER_WIDTH)
            .max(size.width / 3 + (note.len() + 12) * LETTER_WIDTH);
        let height = size.height.max(legend.height);
        let mut picture = Picture::new(width + 2 * MARGIN, TOP + height + 2 * LINE_HEIGHT + MARGIN / 2, background);

        picture.write((MARGIN, MARGIN), &title, foreground);
        picture.fill((MARGIN - 1, TOP - 1), (size.width + 2, size.height + 2), foreground);
        picture.fill((MARGIN, TOP), (size.width, size.height), self.no_data.unwrap_or(background));
        self.draw_cells(&mut picture, size, exaggeration);
        self.draw_marks(&mut picture, size);
        self.scale.draw(&mut picture, MARGIN + size.width + MARGIN, height, foreground);
        self.draw_scale_bar(&mut picture, size, TOP + height + LINE_HEIGHT, &note);
        picture
    }

    fn metres_wide(&self) -> f64 {
        self.canvas.frame.columns as f64 * self.canvas.pixel_width
    }

    /// The map's size. A pixel of the canvas gets a whole number of the picture's pixels where possible, and never less
    /// than one, so that no shoal is skipped.
    fn size(&self) -> Size {
        let canvas = self.canvas;
        let metres_high = canvas.frame.rows as f64 * canvas.pixel_height;
        let finest = canvas.pixel_width.min(canvas.pixel_height);
        let pixel = finest / (canvas.side as f64 * finest / self.metres_wide().max(metres_high)).floor().max(1.0);
        let pixels = |metres: f64| ((metres / pixel).round() as usize).clamp(1, 4 * canvas.side);
        Size { width: pixels(self.metres_wide()), height: pixels(metres_high) }
    }

    fn draw_cells(&self, picture: &mut Picture, size: Size, exaggeration: f64) {
        let frame = self.canvas.frame;
        for row in 0..frame.rows {
            for column in 0..frame.columns {
                let value = self.canvas.at(column, row);
                if value.is_nan() {
                    continue;
                }
                let illumination = if self.shaded { self.canvas.illumination(column, row, exaggeration) } else { 1.0 };
                let [left, right] = [column, column + 1].map(|edge| edge * size.width / frame.columns);
                let [upper, lower] = [row + 1, row].map(|edge| size.height - edge * size.height / frame.rows);
                picture.fill(
                    (MARGIN + left, TOP + upper),
                    (right - left, lower - upper),
                    illuminated(self.scale.colour(value), illumination),
                );
            }
        }
    }

    /// The cells alone, a pixel each, with no title or legend.
    pub fn draw_bare(&self) -> Picture {
        let frame = self.canvas.frame;
        let exaggeration = self.canvas.exaggeration();
        let mut picture = Picture::new(frame.columns, frame.rows, self.palette.background());
        for row in 0..frame.rows {
            for column in (0..frame.columns).filter(|column| !self.canvas.at(*column, row).is_nan()) {
                let colour = self.scale.colour(self.canvas.at(column, row));
                let illumination = if self.shaded { self.canvas.illumination(column, row, exaggeration) } else { 1.0 };
                picture.fill((column, frame.rows - 1 - row), (1, 1), illuminated(colour, illumination));
            }
        }
        picture
    }

    fn draw_marks(&self, picture: &mut Picture, size: Size) {
        let frame = self.canvas.frame;
        for &(x, y) in &self.marks {
            let (column, row) = frame.to_cells(x, y);
            let x = MARGIN as f64 + column / frame.columns as f64 * size.width as f64;
            let y = TOP as f64 + (1.0 - row / frame.rows as f64) * size.height as f64;
            // A tenth of a radian is less than a pixel of the ring.
            for (sin, cos) in (0..64).map(|step| (f64::from(step) / 10.0).sin_cos()) {
                picture.fill(((x + RING_RADIUS * cos) as usize, (y + RING_RADIUS * sin) as usize), (1, 1), [0; 3]);
            }
        }
    }

    fn draw_scale_bar(&self, picture: &mut Picture, size: Size, y: usize, note: &str) {
        let foreground = self.palette.foreground();
        let length = round_step(self.metres_wide() / 3.0);
        let bar = (length / self.metres_wide() * size.width as f64).round() as usize;
        let label = length_label(length);
        picture.fill((MARGIN, y), (bar, 4), foreground);
        picture.write((MARGIN + bar + LETTER_WIDTH, y - 5), &format!("{label}   {note}"), foreground);
    }
}
