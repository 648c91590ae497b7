//! Chance that a seed repeats exactly, on every platform.

use xxhash_rust::xxh3::xxh3_64_with_seed;

pub struct Dice {
    seed: u64,
    throws: u64,
}

impl Dice {
    pub fn new(seed: u32) -> Self {
        Self { seed: seed.into(), throws: 0 }
    }

    pub fn below(&mut self, limit: usize) -> usize {
        self.throws += 1;
        (xxh3_64_with_seed(&self.throws.to_le_bytes(), self.seed) % limit as u64) as usize
    }

    pub fn one_in(&mut self, times: usize) -> bool {
        self.below(times) == 0
    }

    pub fn pick<T>(&mut self, items: impl IntoIterator<Item = T>) -> Option<T> {
        let mut items = Vec::from_iter(items);
        (!items.is_empty()).then(|| items.swap_remove(self.below(items.len())))
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        (1..items.len()).rev().for_each(|at| items.swap(at, self.below(at + 1)));
    }
}

/// Deals every card once before any comes again, so that a short run meets them all.
pub struct Deck<T> {
    cards: Vec<T>,
    undealt: Vec<T>,
}

impl<T: Clone> Deck<T> {
    pub fn of(cards: impl IntoIterator<Item = T>) -> Self {
        Self { cards: Vec::from_iter(cards), undealt: Vec::new() }
    }

    pub fn deal(&mut self, dice: &mut Dice) -> T {
        if self.undealt.is_empty() {
            self.undealt.clone_from(&self.cards);
            dice.shuffle(&mut self.undealt);
        }
        self.undealt.pop().unwrap()
    }
}
