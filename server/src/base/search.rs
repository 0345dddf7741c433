//! A linear search that compiles to vector code.

/// Like `Iterator::position`. Groups without a match are passed over by a fold with no branches, so `wanted` should
/// have none either.
#[inline]
pub fn position<T: Copy>(items: &[T], wanted: impl Fn(T) -> bool) -> Option<usize> {
    let (groups, _) = items.as_chunks::<16>();
    let clear =
        16 * groups.iter().take_while(|group| !group.iter().fold(false, |any, &item| any | wanted(item))).count();
    Some(clear + items[clear..].iter().position(|&item| wanted(item))?)
}
