//! The size of some positions along and across their own direction.

use super::patches::Offset;

/// The principal axes of some positions.
pub struct Axes {
    /// A unit step along the major one.
    along: Offset,
    /// Their standard deviation across it.
    pub minor_deviation: f32,
}

impl Axes {
    pub fn of(positions: impl Iterator<Item = Offset>) -> Self {
        let mut count = 0.0;
        let mut sum = Offset::default();
        let mut squares = Offset::default();
        let mut products = 0.0;
        for position @ Offset { east, north } in positions {
            count += 1.0;
            sum = sum.plus(position);
            squares = squares.plus(Offset { east: east * east, north: north * north });
            products += east * north;
        }
        let of_east = squares.east / count - (sum.east / count).powi(2);
        let of_north = squares.north / count - (sum.north / count).powi(2);
        let covariance = products / count - sum.east * sum.north / (count * count);

        let half_difference = (of_east - of_north) / 2.0;
        let root = (half_difference * half_difference + covariance * covariance).sqrt();
        // Of the eigenvector's two forms, the one that cannot vanish unless the positions are round.
        let along = if half_difference >= 0.0 {
            Offset { east: half_difference + root, north: covariance }
        } else {
            Offset { east: covariance, north: root - half_difference }
        };
        let length = along.square().sqrt();
        let along = if length > 0.0 {
            Offset { east: along.east / length, north: along.north / length }
        } else {
            Offset { east: 1.0, north: 0.0 }
        };
        Self { along, minor_deviation: (of_east.midpoint(of_north) - root).max(0.0).sqrt() }
    }

    pub fn length(&self, positions: impl Iterator<Item = Offset>) -> f32 {
        span(positions.map(|position| position.east * self.along.east + position.north * self.along.north))
    }

    pub fn width(&self, positions: impl Iterator<Item = Offset>) -> f32 {
        span(positions.map(|position| position.north * self.along.east - position.east * self.along.north))
    }
}

/// The correlation of some heights with the nearness of their positions to the middle of them all.
pub fn peakedness(points: impl Iterator<Item = (Offset, f32)> + Clone) -> f32 {
    let count = points.clone().count() as f32;
    let mean = |value: &dyn Fn(Offset, f32) -> f32| {
        points.clone().map(|(position, height)| value(position, height)).sum::<f32>() / count
    };
    let middle = Offset { east: mean(&|position, _| position.east), north: mean(&|position, _| position.north) };
    let distance = |position: Offset| {
        Offset { east: position.east - middle.east, north: position.north - middle.north }.square().sqrt()
    };

    let mean_distance = mean(&|position, _| distance(position));
    let mean_height = mean(&|_, height| height);
    let covariance = mean(&|position, height| (mean_distance - distance(position)) * (height - mean_height));
    let variances = mean(&|position, _| (distance(position) - mean_distance).powi(2))
        * mean(&|_, height| (height - mean_height).powi(2));
    if variances > 0.0 { covariance / variances.sqrt() } else { 0.0 }
}

/// From the least of some values to the greatest.
pub fn span(values: impl Iterator<Item = f32>) -> f32 {
    let mut least = f32::INFINITY;
    let mut greatest = f32::NEG_INFINITY;
    for value in values {
        least = least.min(value);
        greatest = greatest.max(value);
    }
    (greatest - least).max(0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_turned_rectangle_has_its_own_length_and_width() {
        // The corners of 10 by 5, along a 3-4-5 direction.
        let corners = [(0.0, 0.0), (8.0, 6.0), (5.0, 10.0), (-3.0, 4.0)].map(|(east, north)| Offset { east, north });
        let axes = Axes::of(corners.into_iter());
        assert!((axes.length(corners.into_iter()) - 10.0).abs() < 1e-4);
        assert!((axes.width(corners.into_iter()) - 5.0).abs() < 1e-4);
        assert!((axes.minor_deviation - 2.5).abs() < 1e-4);
    }
}
