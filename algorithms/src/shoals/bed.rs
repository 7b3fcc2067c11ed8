//! The plane of the seabed in a cell, unmoved by fliers and by rocks smaller than half the cell.

use super::bins::Bins;
use super::scale::sigma;
use crate::Sounding;

/// Standard deviations in a two-dimensional 95 % region.
const SIGMAS_95_2D: f64 = 2.45;

/// The fewest soundings whose median can show a slope, and whose fit can refine it.
const FOR_SLOPE: usize = 3;
const FOR_FIT: usize = 12;

#[derive(Clone, Copy)]
pub struct Bed {
    /// At the node.
    pub depth: f64,
    /// Metres deeper for each metre east and north.
    pub slope: (f64, f64),
}

impl Bed {
    pub fn level(depth: f64) -> Self {
        Self { depth, slope: (0.0, 0.0) }
    }

    /// How far a sounding at an offset from the node stands above the bed, and the standard deviation of that.
    #[inline(always)]
    pub fn height(&self, (east, north): (f64, f64), sounding: &Sounding) -> (f64, f64) {
        let misplaced =
            (self.slope.0.powi(2) + self.slope.1.powi(2)) * (f64::from(sounding.thu) / SIGMAS_95_2D).powi(2);
        let height = self.depth + self.slope.0 * east + self.slope.1 * north - sounding.depth;
        (height, (sigma(sounding).powi(2) + misplaced).sqrt())
    }
}

/// The median depth and mean position, in cells from the node, of a cell's soundings.
#[derive(Clone, Copy)]
pub struct Centre {
    pub count: usize,
    pub depth: f64,
    at: [f64; 2],
}

/// The centres and beds of cells, each worked out when first asked for.
pub struct Beds<'a> {
    bins: &'a Bins<'a>,
    centres: Vec<Option<Option<Centre>>>,
    beds: Vec<Option<Bed>>,
    members: Vec<&'a Sounding>,
    values: Vec<f64>,
}

/// The upper of the two middle values, where there are two.
pub fn median(values: &mut [f64]) -> Option<f64> {
    (!values.is_empty()).then(|| *values.select_nth_unstable_by(values.len() / 2, f64::total_cmp).1)
}

impl<'a> Beds<'a> {
    pub fn new(bins: &'a Bins<'a>) -> Self {
        let cells = bins.cells.len();
        Self { bins, centres: vec![None; cells], beds: vec![None; cells], members: Vec::new(), values: Vec::new() }
    }

    #[inline]
    pub fn centre(&mut self, column: i32, row: i32) -> Option<Centre> {
        *self.centres[self.bins.cells.index(column, row)?].get_or_insert_with(|| {
            self.bins.of_cell(column, row, &mut self.members);
            self.values.clear();
            self.values.extend(self.members.iter().map(|sounding| sounding.depth));
            let mean = |offset: fn(&Sounding) -> f32| {
                self.members.iter().map(|sounding| f64::from(offset(sounding))).sum::<f64>() / self.members.len() as f64
            };
            let at = [mean(|sounding| sounding.east), mean(|sounding| sounding.north)];
            Some(Centre { count: self.members.len(), depth: median(&mut self.values)?, at })
        })
    }

    /// The bed of a cell that has soundings.
    #[inline]
    pub fn at(&mut self, column: i32, row: i32) -> Bed {
        let Some(index) = self.bins.cells.index(column, row) else { return Bed::level(f64::NAN) };
        self.beds[index].unwrap_or_else(|| {
            let bed = self.fit(column, row);
            *self.beds[index].insert(bed)
        })
    }

    /// The slope along an axis is at most that to either neighbour, and none on a crest, so that the
    /// flank of a rock is not taken for the bed. Gives it, and the limits within which a fit may move it.
    fn slope(&mut self, column: i32, row: i32, axis: usize, size: f64) -> (f64, [f64; 2]) {
        let mut centre = |step: i32| {
            let (column, row) = if axis == 0 { (column + step, row) } else { (column, row + step) };
            let found = self.centre(column, row).filter(|centre| centre.count >= FOR_SLOPE);
            found.map(|centre| ((f64::from(step) + centre.at[axis]) * size, centre.depth))
        };
        let (before, own, after) = (centre(-1), centre(0), centre(1));
        let toward =
            |other: Option<(f64, f64)>| other.zip(own).map(|(other, own)| (other.1 - own.1) / (other.0 - own.0));
        let about =
            |gentle: f64, steep: f64| (gentle, [(0.5 * gentle).min(1.5 * steep), (0.5 * gentle).max(1.5 * steep)]);
        match (toward(before), toward(after)) {
            (Some(one), Some(other)) if one * other <= 0.0 => about(0.0, 0.0),
            (Some(one), Some(other)) if one.abs() < other.abs() => about(one, other),
            (Some(one), Some(other)) => about(other, one),
            (one, other) => about(one.or(other).unwrap_or(0.0), one.or(other).unwrap_or(0.0)),
        }
    }

    fn fit(&mut self, column: i32, row: i32) -> Bed {
        let spacing = self.bins.window.spacing(row);
        let (east, north) = (self.slope(column, row, 0, spacing.x), self.slope(column, row, 1, spacing.y));
        self.bins.of_cell(column, row, &mut self.members);
        let mut bed = self.levelled((east.0, north.0));
        if self.members.len() < FOR_FIT {
            return bed;
        }
        // Least squares along each axis, over the soundings that lie on the bed so far.
        let (mut count, mut heights, mut sums) = (0.0, 0.0, [[0.0; 3]; 2]);
        for sounding in &self.members {
            let offset = self.bins.offset(sounding, sounding);
            let (height, sigma) = bed.height(offset, sounding);
            if height.abs() <= 4.0 * sigma {
                (count, heights) = (count + 1.0, heights + height);
                for (sums, along) in sums.iter_mut().zip([offset.0, offset.1]) {
                    *sums = [sums[0] + along, sums[1] + along * along, sums[2] + along * height];
                }
            }
        }
        let refined = |(slope, [least, most]): (f64, [f64; 2]), [along, squares, products]: [f64; 3]| {
            let fitted = slope - (count * products - along * heights) / (count * squares - along * along);
            if fitted.is_finite() { fitted.max(least).min(most) } else { slope }
        };
        if count >= FOR_FIT as f64 {
            bed = self.levelled((refined(east, sums[0]), refined(north, sums[1])));
        }
        bed
    }

    /// The bed of this slope that half the cell's soundings lie above.
    fn levelled(&mut self, slope: (f64, f64)) -> Bed {
        let through_zero = Bed { depth: 0.0, slope };
        self.values.clear();
        self.values.extend(self.members.iter().map(|one| -through_zero.height(self.bins.offset(one, one), one).0));
        Bed { depth: median(&mut self.values).unwrap_or(f64::NAN), slope }
    }
}
