//! What the acceptance rules share.

use crate::analysis::figure::Column;
use crate::analysis::{NetworkResult, StepIndex, Terminal};
use rustc_hash::FxHashMap;

impl NetworkResult {
    /// Of several ways to a terminal, keeps the one that loses the most.
    pub(in crate::analysis) fn keep_worst_ways(&mut self) {
        let rank = |end: StepIndex| (self.sources[self.steps[end].source].is_real(), self.steps[end].totals.lost);
        for terminal in &mut self.terminals {
            let worst = terminal.ends.iter().copied().rev().max_by(|&a, &b| {
                let (a, b) = (rank(a), rank(b));
                a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))
            });
            terminal.ends = worst.into_iter().collect();
        }
    }

    /// Marks the terminal with the largest figure among those that `group` puts together.
    pub(in crate::analysis) fn mark_index_runs<G: std::hash::Hash + Eq>(
        &mut self,
        column: &Column,
        group: impl Fn(&NetworkResult, &Terminal) -> Option<G>,
    ) {
        let mut worst: FxHashMap<G, (f64, usize)> = FxHashMap::default();
        for (index, terminal) in self.terminals.iter().enumerate() {
            if let Some((group, figure)) = group(self, terminal).zip(terminal.figures.get(column)) {
                let kept = worst.entry(group).or_insert((figure, index));
                *kept = if figure > kept.0 { (figure, index) } else { *kept };
            }
        }
        for (_, index) in worst.into_values() {
            self.terminals[index].is_index = true;
        }
    }
}
