//! Work on every core, when there is enough of it.

use rayon::prelude::*;

/// Maps `0..count`. Below `parallel_from` items it stays on this thread, since waking another would take longer.
pub fn map<R: Send>(count: usize, parallel_from: usize, map: impl Fn(usize) -> R + Sync + Send) -> Vec<R> {
    if count < parallel_from {
        return (0..count).map(map).collect();
    }
    let mut results = super::allocator::vec_to_fill(count);
    (0..count).into_par_iter().map(map).collect_into_vec(&mut results);
    results
}
