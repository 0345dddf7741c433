//! A fixed list of numbers that takes half the space when they lie close together.

use super::search;

pub enum Narrow {
    Close { lowest: u32, above: Box<[u16]> },
    Spread(Box<[u32]>),
}

impl Narrow {
    pub fn new(numbers: Vec<u32>) -> Narrow {
        let lowest = numbers.iter().copied().min().unwrap_or_default();
        if numbers.iter().any(|number| number - lowest > u32::from(u16::MAX)) {
            return Narrow::Spread(numbers.into());
        }
        Narrow::Close { lowest, above: numbers.iter().map(|number| (number - lowest) as u16).collect() }
    }

    #[inline]
    pub fn len(&self) -> usize {
        match self {
            Narrow::Close { above, .. } => above.len(),
            Narrow::Spread(numbers) => numbers.len(),
        }
    }

    #[inline]
    pub fn get(&self, index: usize) -> u32 {
        match self {
            Narrow::Close { lowest, above } => lowest + u32::from(above[index]),
            Narrow::Spread(numbers) => numbers[index],
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = u32> {
        (0..self.len()).map(|index| self.get(index))
    }

    /// The first index from `from` on that holds `number`.
    pub fn position(&self, number: u32, from: usize) -> Option<usize> {
        let found = match self {
            Narrow::Close { lowest, above } => {
                let wanted = u16::try_from(number.checked_sub(*lowest)?).ok()?;
                search::position(&above[from..], |other| other == wanted)
            }
            Narrow::Spread(numbers) => search::position(&numbers[from..], |other| other == number),
        };
        Some(from + found?)
    }
}
