//! A map that can be enlarged within a page. Its cells are an image. Everything else is text and lines, which stay
//! sharp.

use super::canvas::Limits;
use super::colours::Rgb;
use super::graticule::{Graticule, GraticuleLine};
use super::html::{group, styled};
use super::map::{MOST_CLASSES, Map, Scale, length_label, round_step, ticks};
use crate::system::markup::Markup;

/// `marks` are placed in per cent of the map, and move with it.
pub fn zoomable_map(map: &Map, graticule: &Graticule, marks: Vec<Markup>) -> Markup {
    let sheet = group("sheet", [picture(map, graticule), graticule_lines(graticule)].into_iter().chain(marks));
    let north = styled("north", &format!("rotate: {:.1}deg", graticule.north), [Markup::text("N")]);
    let view = group("view", [sheet, north, scale_bar(graticule.metres_wide)]);

    let shape = format!("--ratio: {:.4}", graticule.metres_wide / graticule.metres_high);
    let frame = Markup::element(
        "div",
        &[("class", "frame"), ("style", &shape), ("data-metres", &format!("{:.3}", graticule.metres_wide))],
        [view].into_iter().chain(graticule.lines.iter().map(label)),
    );

    let relief = map.shaded.then(|| format!(" (sun from the south-east, relief ×{})", map.canvas.exaggeration()));
    let caption = Markup::leaf("figcaption", format!("{}{}", map.title, relief.unwrap_or_default()));
    Markup::element("figure", &[("class", "map")], [caption, frame, legend(&map.scale)])
}

fn picture(map: &Map, graticule: &Graticule) -> Markup {
    let bounds = map.canvas.frame.bounds();
    let corner = graticule.map_point((bounds.west, bounds.north));
    let far = graticule.map_point((bounds.east, bounds.south));
    let place = format!(
        "left: {:.4}%; top: {:.4}%; width: {:.4}%; height: {:.4}%",
        corner.across,
        corner.down,
        far.across - corner.across,
        far.down - corner.down
    );
    let source = map.draw_bare().data_url();
    Markup::void("img", &[("alt", &map.title), ("style", &place), ("src", &source)])
}

fn points(line: &GraticuleLine) -> String {
    line.points.iter().map(|point| format!("{:.3},{:.3}", point.across, point.down)).collect::<Vec<_>>().join(" ")
}

fn graticule_lines(graticule: &Graticule) -> Markup {
    let polyline = |line: &GraticuleLine| {
        Markup::element("polyline", &[("class", &format!("level{}", line.level)), ("points", &points(line))], [])
    };
    let attributes = [("viewBox", "0 0 100 100"), ("preserveAspectRatio", "none"), ("aria-hidden", "true")];
    Markup::element("svg", &attributes, graticule.lines.iter().map(polyline))
}

fn label(line: &GraticuleLine) -> Markup {
    let kind = if line.is_meridian { "meridian" } else { "parallel" };
    let place = line.exit().map_or("visibility: hidden".into(), |along| format!("--along: {along:.2}%"));
    let class = format!("label {kind} level{}", line.level);
    Markup::element("span", &[("class", &class), ("style", &place)], [Markup::text(&line.label)])
}

fn scale_bar(metres_wide: f64) -> Markup {
    let length = round_step(metres_wide / 4.0);
    let label = length_label(length);
    styled("bar", &format!("width: {:.2}%", 100.0 * length / metres_wide), [Markup::text(label)])
}

fn colour([red, green, blue]: Rgb) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

fn legend(scale: &Scale) -> Markup {
    match scale {
        Scale::Ramp(ramp, Limits { low, high }) => {
            let [low, high] = [*low, *high].map(f64::from);
            let labels = ticks(low, high, 8.0).into_iter().map(|tick| {
                let along = 100.0 * (tick.value - low) / (high - low).max(1e-6);
                styled("tick", &format!("left: {along:.1}%"), [Markup::text(tick.label)])
            });
            let colours: Vec<String> = ramp.iter().copied().map(colour).collect();
            styled("ramp", &format!("background: linear-gradient(to right, {})", colours.join(", ")), labels)
        }
        Scale::Classes(classes) => {
            let shown = classes.iter().take(MOST_CLASSES);
            let swatches = shown.map(|class| {
                styled("swatch", &format!("--ink: {}", colour(class.colour)), [Markup::text(&class.label)])
            });
            let more = (classes.len() > MOST_CLASSES)
                .then(|| Markup::text(format!("and {} more", classes.len() - MOST_CLASSES)));
            group("classes", swatches.chain(more))
        }
    }
}
