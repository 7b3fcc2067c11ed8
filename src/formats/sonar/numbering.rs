//! Numbers a file's pings and sonar heads. A sonar's own counters cannot be used, because they wrap around, and they do
//! not advance in some rewritten files.

use std::collections::VecDeque;

/// A ping's datagrams, one for each head, are never more than a few apart.
const RECENT_KEYS: usize = 16;

/// Numbers keys in the order in which they first appear.
#[derive(Default)]
pub struct Numbering {
    recent: VecDeque<u64>,
    first_recent_number: u32,
}

impl Numbering {
    pub fn number(&mut self, key: u64) -> u32 {
        if let Some(place) = self.recent.iter().position(|known| *known == key) {
            return self.first_recent_number.wrapping_add(place as u32);
        }
        if self.recent.len() == RECENT_KEYS {
            self.recent.pop_front();
            self.first_recent_number = self.first_recent_number.wrapping_add(1);
        }
        self.recent.push_back(key);
        self.first_recent_number.wrapping_add(self.recent.len() as u32 - 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_heads_of_a_ping_share_its_number_even_out_of_order() {
        let mut numbering = Numbering::default();
        for ping in (0..100).step_by(2) {
            let times = [ping, ping + 1, ping, ping + 1].map(|ping| 1000 + 7 * u64::from(ping));
            assert_eq!(times.map(|time| numbering.number(time)), [ping, ping + 1, ping, ping + 1]);
        }
    }
}
