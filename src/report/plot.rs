//! An SVG plot with two axes.

use super::map::{round_step, ticks};
use crate::model::{Distribution, Range};
use crate::system::markup::Markup;

/// The drawing's size, and the edges of the area within its axes, in its own units.
const WIDTH: f64 = 420.0;
const HEIGHT: f64 = 260.0;
const LEFT: f64 = 64.0;
const RIGHT: f64 = 404.0;
const TOP: f64 = 10.0;
const BOTTOM: f64 = 216.0;

/// The most bars of a histogram.
const BARS: f64 = 60.0;

pub struct Axis {
    title: String,
    low: f64,
    high: f64,
}

impl Axis {
    /// An axis that spans a range, with a small margin at each end. An axis that starts at zero has no margin there.
    pub fn new(title: &str, range: Range) -> Self {
        let Range { min, max, .. } = range.known().unwrap_or(Range::of(&[0.0, 1.0]));
        let room = ((max - min) / 25.0).max(0.005);
        Self { title: title.into(), low: if min == 0.0 { 0.0 } else { min - room }, high: max + room }
    }

    fn share(&self, value: f64) -> f64 {
        ((value - self.low) / (self.high - self.low)).clamp(0.0, 1.0)
    }
}

#[derive(Clone, Copy)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

pub struct Plot {
    x: Axis,
    y: Axis,
    shapes: Vec<Markup>,
    legend: Vec<Markup>,
}

fn shape(name: &str, class: &str, numbers: &[(&str, f64)], content: Markup) -> Markup {
    let texts: Vec<String> = numbers.iter().map(|(_, number)| format!("{number:.1}")).collect();
    let attributes = numbers.iter().zip(&texts).map(|((name, _), text)| (*name, text.as_str()));
    Markup::element(name, &attributes.chain([("class", class)]).collect::<Vec<_>>(), [content])
}

impl Plot {
    pub fn new(x: Axis, y: Axis) -> Self {
        Self { x, y, shapes: Vec::new(), legend: Vec::new() }
    }

    /// Values beyond `most` fall in the last bar.
    pub fn histogram(title: &str, distribution: &Distribution, most: f64) -> Self {
        let counts = distribution.counts();
        let range = Range::of(&counts.iter().map(|(value, _)| value.min(most)).collect::<Vec<_>>());
        // A bar's width is a whole number of the distribution's steps. Otherwise some bars would cover more steps than
        // others.
        let grain = distribution.grain();
        let width = round_step((2.5 * (range.max - range.min) / BARS).max(grain) * 1.001);
        let start = |value: f64| ((value.min(most) + grain / 2.0) / width).floor() * width;

        let mut bars: Vec<Point> = Vec::new();
        for (value, count) in counts {
            match bars.last_mut().filter(|bar| bar.x == start(value)) {
                Some(bar) => bar.y += count as f64,
                None => bars.push(Point { x: start(value), y: count as f64 }),
            }
        }
        let tallest = bars.iter().map(|bar| bar.y).fold(8.0, f64::max);
        let across = Range::of(&[start(range.min), start(range.max) + width]);
        let mut plot = Self::new(Axis::new(title, across), Axis::new("Nodes", Range::of(&[0.0, tallest])));
        for bar in bars {
            plot.bar(bar, width, "plain", &format!("{} nodes", bar.y));
        }
        plot
    }

    fn place(&self, point: Point) -> Point {
        Point { x: LEFT + self.x.share(point.x) * (RIGHT - LEFT), y: BOTTOM - self.y.share(point.y) * (BOTTOM - TOP) }
    }

    /// Draws a bar from zero to the height of `corner`, which is on its left side.
    pub fn bar(&mut self, corner: Point, width: f64, class: &str, tip: &str) {
        let from = self.place(corner);
        let to = self.place(Point { x: corner.x + width, y: 0.0 });
        // A bar is at least one unit high, so that even one node shows.
        let height = (to.y - from.y).abs().max(1.0);
        let top = if corner.y < 0.0 { to.y } else { to.y - height };
        let sides = [("x", from.x), ("y", top), ("width", (to.x - from.x) * 0.9), ("height", height)];
        self.shapes.push(shape("rect", class, &sides, Markup::leaf("title", tip)));
    }

    pub fn curve(&mut self, points: &[Point], class: &str, tip: &str) {
        let places = points.iter().map(|point| self.place(*point));
        let mut pairs: Vec<String> = places.map(|place| format!("{:.1},{:.1}", place.x, place.y)).collect();
        // The last point is repeated, so that a curve of one point shows as a dot.
        pairs.extend(pairs.last().cloned());
        let attributes = [("class", class), ("points", &pairs.join(" "))];
        self.shapes.push(Markup::element("polyline", &attributes, [Markup::leaf("title", tip)]));
    }

    /// Adds an entry to the legend under the plot.
    pub fn key(&mut self, class: &str, label: &str) {
        self.legend.push(Markup::element("span", &[("class", &format!("swatch {class}"))], [Markup::text(label)]));
    }

    fn axes(&self) -> Vec<Markup> {
        let rule = |class, [x1, y1, x2, y2]: [f64; 4]| {
            shape("line", class, &[("x1", x1), ("y1", y1), ("x2", x2), ("y2", y2)], Markup::default())
        };
        let text = |class, x, y, text: &str| shape("text", class, &[("x", x), ("y", y)], Markup::text(text));

        let mut parts = Vec::new();
        for tick in ticks(self.x.low, self.x.high, 8.0) {
            let x = self.place(Point { x: tick.value, y: 0.0 }).x;
            parts.extend([rule("rule", [x, TOP, x, BOTTOM + 4.0]), text("across", x, BOTTOM + 18.0, &tick.label)]);
        }
        for tick in ticks(self.y.low, self.y.high, 7.0) {
            let y = self.place(Point { x: 0.0, y: tick.value }).y;
            let label = if tick.value >= 1e5 { format!("{} M", tick.value / 1e6) } else { tick.label };
            parts.extend([rule("rule", [LEFT - 4.0, y, RIGHT, y]), text("up", LEFT - 7.0, y + 4.0, &label)]);
        }
        parts.extend([rule("axis", [LEFT, TOP, LEFT, BOTTOM]), rule("axis", [LEFT, BOTTOM, RIGHT, BOTTOM])]);
        parts.push(text("across", LEFT.midpoint(RIGHT), HEIGHT - 6.0, &self.x.title));
        let turned = text("across", -TOP.midpoint(BOTTOM), 13.0, &self.y.title);
        parts.push(Markup::element("g", &[("transform", "rotate(-90)")], [turned]));
        parts
    }

    pub fn figure(self, caption: &str) -> Markup {
        let size = format!("0 0 {WIDTH} {HEIGHT}");
        let attributes = [("class", "plot"), ("viewBox", &size), ("role", "img"), ("aria-label", caption)];
        let drawing = Markup::element("svg", &attributes, self.axes().into_iter().chain(self.shapes));
        Markup::nest("figure", [Markup::leaf("figcaption", caption), drawing, Markup::nest("div", self.legend)])
    }
}
