//! Indices that say which list they are for, so that one cannot be used in another.

use std::num::NonZeroU32;
use std::ops::{Index, IndexMut, Range};

macro_rules! index_type {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        // Counted from one, so that an `Option` of it is no larger.
        pub struct $name(NonZeroU32);

        impl $name {
            pub fn new(index: usize) -> $name {
                $name(NonZeroU32::MIN.saturating_add(index as u32))
            }

            pub fn get(self) -> usize {
                self.0.get() as usize - 1
            }

            pub fn enumerate<T>(items: &[T]) -> impl DoubleEndedIterator<Item = ($name, &T)> + Clone {
                $name::all(items).map(|index| (index, &items[index]))
            }

            pub fn all<T>(items: &[T]) -> impl DoubleEndedIterator<Item = $name> + Clone + use<T> {
                (0..items.len()).map($name::new)
            }
        }

        index_type!(@index $name, [T]);
        index_type!(@index $name, Vec<T>);
    )*};
    (@index $name:ident, $list:ty) => {
        impl<T> Index<$name> for $list {
            type Output = T;

            fn index(&self, index: $name) -> &T {
                &self[index.get()]
            }
        }

        impl<T> IndexMut<$name> for $list {
            fn index_mut(&mut self, index: $name) -> &mut T {
                &mut self[index.get()]
            }
        }
    };
}

index_type! {
    /// Of a visit of a supply tree.
    VisitIndex;
    /// Of a step of a network's result.
    StepIndex;
    /// Of a source of a network's result.
    SourceIndex;
}

impl VisitIndex {
    pub fn range(range: Range<VisitIndex>) -> impl Iterator<Item = VisitIndex> + Clone {
        (range.start.get()..range.end.get()).map(VisitIndex::new)
    }

    pub fn next(self) -> VisitIndex {
        VisitIndex::new(self.get() + 1)
    }
}
