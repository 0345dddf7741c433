//! The flows in a looped network, by the global gradient method of Todini and Pilati.

use rsparse::data::Trpl;
use std::collections::BTreeMap;

#[derive(Clone, Copy)]
pub enum Node {
    /// Its head is given.
    Fixed(f64),
    /// So much flow leaves the network here.
    Draws(f64),
}

const MAX_ITERATIONS: usize = 200;
/// After so many steps, a valve is probably opening and closing in turn, and half steps settle it.
const DAMPED_FROM: usize = 25;
/// The last step's change of all flows, as a share of their sum.
const ACCURACY: f64 = 1e-7;
/// In m for each m³/s. A link that has no resistance, or no flow, would make the matrix singular.
const MIN_SLOPE: f64 = 1e-2;
/// In m³/s: the step by which a slope is measured, and a flow that counts as none.
const NUDGE: f64 = 1e-10;

/// The flow in each link from its first node to its second. `loss` gives a link's fall in head for such a flow.
/// `None` if it does not converge.
pub fn solve(
    nodes: &[Node],
    links: &[[usize; 2]],
    first_guess: f64,
    loss: impl Fn(usize, f64) -> f64,
) -> Option<Vec<f64>> {
    let mut unknowns = 0..;
    let rows: Vec<Option<usize>> =
        nodes.iter().map(|node| matches!(node, Node::Draws(_)).then(|| unknowns.next()).flatten()).collect();
    let datum = nodes.iter().find_map(|node| if let Node::Fixed(head) = node { Some(*head) } else { None })?;
    let mut flows = vec![first_guess; links.len()];
    for iteration in 0..MAX_ITERATIONS {
        // Each link, straightened at its present flow: flow = offset + conductance · fall.
        let linear = flows.iter().enumerate().map(|(link, &flow)| {
            let conductance =
                1.0 / ((loss(link, flow + NUDGE) - loss(link, flow - NUDGE)) / (2.0 * NUDGE)).max(MIN_SLOPE);
            (flow - conductance * loss(link, flow), conductance)
        });
        let linear: Vec<(f64, f64)> = linear.collect();
        let mut matrix: BTreeMap<(usize, usize), f64> = BTreeMap::new();
        let mut heads: Vec<f64> =
            nodes.iter().filter_map(|node| if let Node::Draws(flow) = node { Some(-flow) } else { None }).collect();
        for (&[from, to], &(offset, conductance)) in links.iter().zip(&linear) {
            for (own, other, inflow) in [(from, to, -offset), (to, from, offset)] {
                let Some(row) = rows[own] else { continue };
                *matrix.entry((row, row)).or_default() += conductance;
                heads[row] += inflow;
                match (rows[other], nodes[other]) {
                    (Some(column), _) => *matrix.entry((row, column)).or_default() -= conductance,
                    (None, Node::Fixed(head) | Node::Draws(head)) => heads[row] += conductance * (head - datum),
                }
            }
        }
        cholesky(matrix, &mut heads)?;
        let head = |node: usize| match (rows[node], nodes[node]) {
            (Some(row), _) => heads[row],
            (None, Node::Fixed(head) | Node::Draws(head)) => head - datum,
        };
        let (mut change, mut sum) = (0.0, 0.0);
        for ((flow, &[from, to]), (offset, conductance)) in flows.iter_mut().zip(links).zip(linear) {
            let step = offset + conductance * (head(from) - head(to)) - *flow;
            *flow += if iteration < DAMPED_FROM { step } else { step / 2.0 };
            (change, sum) = (change + step.abs(), sum + flow.abs());
        }
        if !change.is_finite() {
            return None;
        }
        if change <= ACCURACY * sum + NUDGE * links.len() as f64 {
            return Some(flows);
        }
    }
    None
}

/// Solves in index, with the rows in an order of least fill.
fn cholesky(matrix: BTreeMap<(usize, usize), f64>, values: &mut [f64]) -> Option<()> {
    const NATURAL: i8 = -1;
    const MIN_FILL: i8 = 0;
    if !matrix.values().chain(&*values).all(|value| value.is_finite()) {
        return None;
    }
    let mut triplets = Trpl::new();
    for ((row, column), value) in matrix {
        triplets.append(row, column, value);
    }
    // The ordering sets dense rows aside by a bound that a tiny matrix does not have.
    let order = if values.len() < 32 { NATURAL } else { MIN_FILL };
    (values.is_empty() || rsparse::cholsol(&triplets.to_sprs(), values, order).is_ok()).then_some(())
}
