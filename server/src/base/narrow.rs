//! A fixed list of numbers that takes half the space when they lie close together.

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
            Narrow::Close { lowest, above } => position(&above[from..], number.checked_sub(*lowest)?.try_into().ok()?),
            Narrow::Spread(numbers) => position(&numbers[from..], number),
        };
        Some(from + found?)
    }
}

/// Groups without the number are passed over with one vector comparison.
fn position<T: Copy + PartialEq>(numbers: &[T], number: T) -> Option<usize> {
    let (groups, _) = numbers.as_chunks::<16>();
    let clear =
        16 * groups.iter().take_while(|group| !group.iter().fold(false, |any, &other| any | (other == number))).count();
    Some(clear + numbers[clear..].iter().position(|&other| other == number)?)
}
