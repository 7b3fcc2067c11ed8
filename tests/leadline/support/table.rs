//! A CSV file of soundings, as cells.

use super::desk::Desk;

pub struct Table {
    headings: Vec<String>,
    rows: Vec<String>,
}

/// A sounding's place, with the number of its row.
#[derive(Clone, Copy, Debug)]
pub struct Placed {
    pub row: usize,
    pub x: f64,
    pub y: f64,
    pub depth: f64,
}

impl Table {
    /// The file may be gzipped. Its comments are passed over.
    pub fn read(desk: &Desk, name: &str) -> Self {
        let text = if name.ends_with(".gz") { desk.succeed(&format!("gzip -dc {name}")) } else { desk.text(name) };
        let mut lines = text.lines().filter(|line| !line.starts_with('#')).map(String::from);
        Self { headings: lines.next().unwrap().split(',').map(String::from).collect(), rows: lines.collect() }
    }

    pub fn column(&self, heading: &str) -> Vec<&str> {
        let column = self.headings.iter().position(|known| known == heading).unwrap();
        self.rows.iter().map(|row| row.split(',').nth(column).unwrap()).collect()
    }

    pub fn numbers(&self, heading: &str) -> Vec<f64> {
        self.column(heading).iter().map(|cell| cell.parse().unwrap()).collect()
    }

    pub fn soundings(&self) -> Vec<Placed> {
        let [xs, ys, depths] = ["x", "y", "depth"].map(|heading| self.numbers(heading));
        (0..xs.len()).map(|row| Placed { row, x: xs[row], y: ys[row], depth: depths[row] }).collect()
    }

    /// The text of a file with these soundings. Each has the other cells of its row.
    pub fn text_of(&self, soundings: impl IntoIterator<Item = Placed>) -> String {
        let row = |one: Placed| {
            let rest = self.rows[one.row].splitn(4, ',').last().unwrap();
            format!("{:.3},{:.3},{:.3},{rest}\n", one.x, one.y, one.depth)
        };
        self.headings.join(",") + "\n" + &soundings.into_iter().map(row).collect::<String>()
    }
}

/// The third shoalest of some soundings, if there are three.
pub fn third_shoalest(soundings: &[Placed]) -> Option<f64> {
    let mut depths: Vec<f64> = soundings.iter().map(|one| one.depth).collect();
    depths.sort_by(f64::total_cmp);
    depths.get(2).copied()
}
