//! Tells which findings of a new export the export before it had too.

use super::marks::{Marks, WAYS};
use super::{Document, Shown};
use crate::model::FileId;
use std::collections::HashMap;

/// The marks of each finding of an older export.
pub struct Baseline(Vec<Marks>);

impl Baseline {
    pub fn of(document: &Document, file: FileId, findings: &[Shown]) -> Baseline {
        Baseline(Marks::of_findings(document, file, findings.iter().map(|shown| &*shown.finding)))
    }

    /// Keeps only the findings that are new, are more severe or have gained an aspect. Returns how many old ones are gone.
    pub fn retain_new(&self, document: &Document, file: FileId, findings: &mut Vec<Shown>) -> usize {
        let Baseline(new) = Baseline::of(document, file, findings);
        let kept_its_ids: Vec<bool> = self.0.iter().map(|old| old.is_still_in(document, file)).collect();
        let (mut is_gone, mut earlier) = (vec![true; self.0.len()], vec![None::<&Marks>; new.len()]);
        for way in 0..WAYS {
            let mut waiting: HashMap<_, Vec<usize>> = HashMap::new();
            for (index, old) in self.0.iter().enumerate().rev() {
                // What still has its GlobalId is not the lookalike that has another.
                if is_gone[index] && !(kept_its_ids[index] && Marks::is_by_likeness(way)) {
                    for key in old.keys(way) {
                        waiting.entry(key).or_default().push(index);
                    }
                }
            }
            for (marks, earlier) in new.iter().zip(&mut earlier).filter(|(_, earlier)| earlier.is_none()) {
                let found = marks.keys(way).find_map(|key| {
                    let alike = waiting.get_mut(&key)?;
                    std::iter::from_fn(|| alike.pop()).find(|&index| is_gone[index])
                });
                if let Some(index) = found {
                    (is_gone[index], *earlier) = (false, Some(&self.0[index]));
                }
            }
        }
        let mut is_new = new.iter().zip(earlier).map(|(marks, old)| old.is_none_or(|old| marks.is_worse_than(old)));
        findings.retain(|_| is_new.next().unwrap_or(true));
        is_gone.into_iter().filter(|&gone| gone).count()
    }
}
