//! Earlier states of woods, from which going back in time starts.

use super::stand::Stand;
use super::tree::Tree;

const MOST_BYTES: usize = 192 << 20;
const MOST: usize = 48;
const SHORTEST_GAP: u32 = 4;

pub struct Snapshot {
    pub stand: Stand,
    pub trees: Vec<Tree>,
}

/// The earliest first. When they take too much room, every other one is dropped.
#[derive(Default)]
pub struct Snapshots {
    taken: Vec<Snapshot>,
    thinnings: u32,
}

impl Snapshots {
    fn gap(&self) -> u32 {
        SHORTEST_GAP << self.thinnings
    }

    /// `stand` has just finished a year.
    pub fn offer(&mut self, stand: &Stand, trees: impl Iterator<Item = Tree>) {
        let is_new = self.taken.last().is_none_or(|last| last.stand.year < stand.year);
        if is_new && stand.year.is_some_and(|year| year > 0 && year.is_multiple_of(self.gap())) {
            self.taken.push(Snapshot {
                stand: stand.clone(),
                trees: trees.inspect(|_| crate::platform::yield_in_loop()).collect(),
            });
            while self.taken.len() > MOST || self.bytes() > MOST_BYTES {
                self.thinnings += 1;
                let gap = self.gap();
                self.taken.retain(|own| own.stand.year.is_some_and(|year| year.is_multiple_of(gap)));
            }
        }
    }

    pub fn bytes(&self) -> usize {
        self.taken.iter().map(|own| own.stand.bytes() + size_of_val(&own.trees[..])).sum()
    }

    pub fn retain(&mut self, holds: impl Fn(&Stand) -> bool) {
        self.taken.retain(|own| holds(&own.stand));
    }

    pub fn latest(&self, holds: impl Fn(&Stand) -> bool) -> Option<&Snapshot> {
        self.taken.iter().rfind(|own| holds(&own.stand))
    }
}
