//! Pixels, lettering and PNG.

use std::convert::Infallible;

use base64::prelude::{BASE64_STANDARD, Engine};
use embedded_graphics::mono_font::MonoTextStyle;
use embedded_graphics::mono_font::iso_8859_1::FONT_8X13;
use embedded_graphics::pixelcolor::Rgb888;
use embedded_graphics::prelude::*;
use embedded_graphics::text::{Baseline, Text};

use super::colours::Rgb;

/// A letter's size in pixels.
pub const LETTER_WIDTH: usize = 8;
pub const LETTER_HEIGHT: usize = 13;

pub struct Picture {
    pub width: usize,
    pub height: usize,
    pixels: Vec<Rgb>,
}

impl Picture {
    pub fn new(width: usize, height: usize, background: Rgb) -> Self {
        Self { width, height, pixels: vec![background; width * height] }
    }

    /// Fills a rectangle, which is placed by its top left corner and clipped to the picture.
    pub fn fill(&mut self, (x, y): (usize, usize), (width, height): (usize, usize), colour: Rgb) {
        for row in y..(y + height).min(self.height) {
            self.pixels[row * self.width..][x.min(self.width)..(x + width).min(self.width)].fill(colour);
        }
    }

    pub fn write(&mut self, (x, y): (usize, usize), text: &str, [red, green, blue]: Rgb) {
        let style = MonoTextStyle::new(&FONT_8X13, Rgb888::new(red, green, blue));
        let Ok(_) = Text::with_baseline(&text.replace('\n', " "), Point::new(x as i32, y as i32), style, Baseline::Top)
            .draw(self);
    }

    /// The PNG as a data URL, for a self-contained page.
    pub fn data_url(&self) -> String {
        format!("data:image/png;base64,{}", BASE64_STANDARD.encode(self.png()))
    }

    pub fn png(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.width as u32, self.height as u32);
        encoder.set_color(png::ColorType::Rgb);
        let written = encoder.write_header().and_then(|mut writer| writer.write_image_data(self.pixels.as_flattened()));
        written.expect("the pixels match the size, and memory takes any write");
        bytes
    }
}

impl OriginDimensions for Picture {
    fn size(&self) -> Size {
        Size::new(self.width as u32, self.height as u32)
    }
}

impl DrawTarget for Picture {
    type Color = Rgb888;
    type Error = Infallible;

    fn draw_iter<I: IntoIterator<Item = Pixel<Rgb888>>>(&mut self, pixels: I) -> Result<(), Infallible> {
        for Pixel(point, colour) in pixels.into_iter().filter(|Pixel(point, _)| point.x >= 0 && point.y >= 0) {
            self.fill((point.x as usize, point.y as usize), (1, 1), [colour.r(), colour.g(), colour.b()]);
        }
        Ok(())
    }
}
