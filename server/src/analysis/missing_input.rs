//! Something that a calculation needs and does not have.

use super::Bound;
use crate::model::{Cause, EntityRef, Labels, Obstacle, Unknown};
use crate::network::{Element, Network};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MissingInput {
    /// The element to mend.
    pub element: EntityRef,
    pub reason: Unknown,
}

impl MissingInput {
    /// One whose cause lies in the element itself.
    pub(super) fn of(element: &Element, cause: impl Into<Cause>) -> MissingInput {
        MissingInput { element: element.id, reason: cause.into().of(element.id) }
    }

    /// Damage that may hide a link, and with it a source or a demand.
    pub(super) fn of_damage(network: &Network) -> Option<MissingInput> {
        let at = |node| network.doubt(node).map(|reason| MissingInput { element: network.element(node).id, reason });
        (0..network.size()).filter_map(at).min_by_key(|missing| missing.element)
    }

    pub fn is(&self, cause: impl Into<Cause>) -> bool {
        self.reason.cause == cause.into()
    }

    /// Of a loss or a flow that lacks it: what is left out makes that too small, but a wrong value may do anything.
    pub fn bound(&self) -> Bound {
        let is_doubtful = self.reason.is_wrong_value() || self.is(Obstacle::DoubtfulUnit);
        if is_doubtful { Bound::Neither } else { Bound::AtLeast }
    }

    pub fn bound_of_all(all: &[MissingInput]) -> Bound {
        all.iter().map(MissingInput::bound).fold(Bound::Exact, Bound::plus)
    }

    /// The reason, with `label` for the element, which is the first of so many `alike`.
    pub fn sentence(&self, label: &str, alike: usize, labels: Labels) -> String {
        let others = if alike > 1 { format!(", like {} more", alike - 1) } else { String::new() };
        if self.reason.entity != self.element {
            return format!("in {label}{others}, {}", labels.reason(self.reason));
        }
        format!("{label}{others}{} {}", if alike > 1 { "," } else { "" }, self.reason.cause.predicate())
    }
}

/// An element states something that cannot be used, which says more than that it lacks the input.
pub(super) fn replace_own(missing: &mut Vec<MissingInput>, element: &Element, reason: Unknown) {
    let is_replaced = |cause| matches!(cause, Cause::NoInput(_) | Cause::Obstacle(_) | Cause::Flawed(_));
    missing.retain(|own| own.element != element.id || !is_replaced(own.reason.cause));
    missing.insert(0, MissingInput { element: element.id, reason });
}
