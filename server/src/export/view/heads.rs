//! The water analysis, as the view draws it. Paths share their steps, so the data grows with the network and not with
//! the sum of its paths.

use crate::analysis::Status;
use crate::analysis::water::Water;
use crate::export::json::rounded;
use crate::step::EntityId;
use crate::workspace::Snapshot;
use serde::Serialize;
use std::collections::BTreeSet;

#[derive(Default, Serialize)]
pub struct Heads {
    terminals: Vec<Terminal>,
    steps: Vec<Step>,
    assumptions: BTreeSet<&'static str>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Terminal {
    element: EntityId,
    status: Status,
    head: Option<f64>,
    /// `≤` or `≥`, if the head is a bound.
    #[serde(skip_serializing_if = "str::is_empty")]
    bound: &'static str,
    required: f64,
    /// Why `head` is missing, or only a bound.
    #[serde(skip_serializing_if = "Option::is_none")]
    gap: Option<String>,
    static_head: Option<f64>,
    /// The elevation of the water in its tank.
    level: Option<f64>,
    last_step: Option<usize>,
}

/// The way through `element` towards `to`.
#[derive(Serialize)]
struct Step {
    element: EntityId,
    to: EntityId,
    previous: Option<usize>,
    loss: Option<f64>,
    /// In litres a second.
    flow: f64,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    uncertain: bool,
}

impl Heads {
    pub fn of(snapshot: &Snapshot) -> Heads {
        let mut heads = Heads::default();
        snapshot.water.values().for_each(|water| heads.add(water));
        heads
    }

    fn add(&mut self, water: &Water) {
        let first = self.steps.len();
        self.steps.extend(water.passages.iter().map(|passage| Step {
            element: passage.element.id,
            to: passage.to,
            previous: passage.previous.map(|previous| first + previous),
            loss: passage.loss.map(|loss| rounded(loss.0)),
            flow: rounded(passage.flow.litres_per_second()),
            uncertain: passage.gap.is_some(),
        }));
        self.terminals.extend(water.terminals.iter().map(|terminal| {
            let supply = terminal.real_supply();
            Terminal {
                element: terminal.element.id,
                status: terminal.status,
                head: terminal.head_or_bound().map(|head| rounded(head.0)),
                bound: terminal.head_bound().symbol(),
                required: rounded(terminal.required.value.0),
                gap: water.why_unknown(terminal).map(|gap| gap.reason.to_string()),
                static_head: supply.and_then(|supply| supply.static_head().ok()).map(|head| rounded(head.0)),
                level: supply.and_then(|supply| supply.level.ok()).map(|level| rounded(level.value.0)),
                last_step: supply.map(|supply| first + supply.last),
            }
        }));
        self.assumptions.extend(water.all_assumptions());
    }
}
