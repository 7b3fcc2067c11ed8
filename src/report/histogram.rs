use super::map::ticks;
use crate::system::markup::Markup;

const BINS: usize = 48;
const WIDTH: f64 = 360.0;
const HEIGHT: f64 = 110.0;

/// Counts of values between two limits. Those beyond fall in the end bins.
pub struct Histogram {
    low: f64,
    width: f64,
    counts: Vec<u64>,
}

impl Histogram {
    /// The values come in multiples of `grain`, and so do the bins, or they would beat against each other.
    pub fn new(low: f64, high: f64, grain: f64) -> Self {
        let width = (((high - low + grain) / BINS as f64) / grain).ceil().max(1.0) * grain;
        let bins = (((high - low + grain) / width).ceil() as usize).clamp(1, BINS);
        Self { low: low - grain / 2.0, width, counts: vec![0; bins] }
    }

    pub fn add(&mut self, value: f64) {
        let bin = (((value - self.low) / self.width) as usize).min(self.counts.len() - 1);
        self.counts[bin] += u64::from(!value.is_nan());
    }

    pub fn figure(&self, caption: &str) -> Markup {
        let most = self.counts.iter().max().copied().unwrap_or(0).max(1);
        let bar = WIDTH / self.counts.len() as f64;
        let shape = |name: &str, numbers: &[(&str, f64)], content: Markup| {
            let texts: Vec<String> = numbers.iter().map(|(_, number)| format!("{number:.1}")).collect();
            let attributes: Vec<(&str, &str)> =
                numbers.iter().zip(&texts).map(|((name, _), text)| (*name, text.as_str())).collect();
            Markup::element(name, &attributes, [content])
        };
        let bars = self.counts.iter().enumerate().filter(|(_, count)| **count > 0).map(|(bin, &count)| {
            // Even one node shows.
            let height = (count as f64 / most as f64 * HEIGHT).max(1.0);
            let place = [("x", bin as f64 * bar), ("y", HEIGHT - height), ("width", bar - 0.6), ("height", height)];
            shape("rect", &place, Markup::leaf("title", format!("{count} nodes")))
        });
        let high = self.low + self.width * self.counts.len() as f64;
        let labels = ticks(self.low, high, 8.0).into_iter().map(|tick| {
            let place = [("x", (tick.value - self.low) / self.width * bar), ("y", HEIGHT + 15.0)];
            shape("text", &place, Markup::text(tick.label))
        });
        let chart = Markup::element(
            "svg",
            &[("viewBox", "-18 -4 396 136"), ("role", "img"), ("aria-label", caption)],
            bars.chain(labels),
        );
        Markup::nest(
            "figure",
            [chart, Markup::leaf("figcaption", format!("{caption}; the tallest bar is {most} nodes"))],
        )
    }
}
