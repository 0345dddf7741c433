//! Pairs the families into wings, and gives each recovered line its length and its name.

use super::directions::{angle_of, apart};
use super::{Family, Line, Member, Thresholds};
use crate::geometry::span;
use std::collections::HashSet;
use std::f64::consts::FRAC_PI_2;

/// In metres: how far a line runs past the last member of its wing.
const OVERRUN: f64 = 1.0;
/// Without I and O, which read as digits.
const LETTERS: &[u8] = b"ABCDEFGHJKLMNPQRSTUVWXYZ";

/// The lettered family of each wing comes first.
pub fn wings(families: &mut [Family], members: &[Member], thresholds: &Thresholds) -> Vec<Vec<usize>> {
    let mut wings = pairs(families, thresholds);
    let mut names = Names::new(families);
    for wing in &mut wings {
        let seats = wing.iter().flat_map(|&index| &families[index].lines).flat_map(|line| &line.seats);
        let corners: Vec<_> = seats.flat_map(|seat| members[seat.member].footprint.corners()).collect();
        wing.sort_by_key(|&index| (is_numbered(&families[index]), !families[index].runs_north()));
        for (rank, &index) in wing.iter().enumerate() {
            let family = &mut families[index];
            let (from, to) = span(corners.iter().map(|corner| corner.dot(family.heading)));
            for line in family.lines.iter_mut().filter(|line| !line.is_declared) {
                line.span = (from - OVERRUN, to + OVERRUN);
            }
            names.give(&mut family.lines, rank == 0);
        }
    }
    wings
}

/// Square families first, then the rest in their order. One that is left over is the third of the first wing.
fn pairs(families: &[Family], thresholds: &Thresholds) -> Vec<Vec<usize>> {
    let (mut wings, mut skew): (Vec<Vec<usize>>, Vec<usize>) = (Vec::new(), Vec::new());
    let angle = |index: usize| angle_of(families[index].heading);
    for index in 0..families.len() {
        match skew.iter().position(|&other| apart(angle(other) + FRAC_PI_2, angle(index)) <= thresholds.angle) {
            Some(partner) => wings.push(vec![skew.remove(partner), index]),
            None => skew.push(index),
        }
    }
    wings.extend(skew.chunks(2).map(<[usize]>::to_vec));
    if wings.len() > 1
        && let Some(odd) = wings.pop_if(|wing| wing.len() == 1)
    {
        wings[0].extend(odd);
    }
    wings.sort_by_key(|wing| wing[0]);
    wings
}

fn is_numbered(family: &Family) -> bool {
    family.lines.iter().any(|line| line.is_declared && line.name.starts_with(|c: char| c.is_ascii_digit()))
}

/// No name is given twice, in any wing.
struct Names {
    used: HashSet<String>,
    /// How many numbers and how many letters have been tried.
    tried: [usize; 2],
}

impl Names {
    fn new(families: &[Family]) -> Names {
        let lines = families.iter().flat_map(|family| &family.lines);
        Names { used: lines.map(|line| line.name.clone()).collect(), tried: [0; 2] }
    }

    /// The main lines are the declared ones, or else the structural ones. The others are `B.1` after B, and `A-1` before A.
    fn give(&mut self, lines: &mut [Line], is_lettered: bool) {
        let has_declared = lines.iter().any(|line| line.is_declared);
        let has_frame = lines.iter().filter(|line| line.is_structural).count() >= 2;
        let is_main = |line: &Line| if has_declared { line.is_declared } else { line.is_structural || !has_frame };
        for line in lines.iter_mut().filter(|line| is_main(line) && line.name.is_empty()) {
            let mut tried = self.tried[usize::from(is_lettered)];
            line.name = self.unused(&mut tried, |count| if is_lettered { letters(count) } else { count.to_string() });
            self.tried[usize::from(is_lettered)] = tried;
        }
        let first = lines.iter().position(is_main).unwrap_or_default();
        let (before, after) = lines.split_at_mut(first);
        let (mut main, mut tried) = (after.first().map(|line| line.name.clone()).unwrap_or_default(), 0);
        for line in before.iter_mut().rev() {
            line.name = self.unused(&mut tried, |count| format!("{main}-{count}"));
        }
        for line in after {
            if is_main(line) {
                (main, tried) = (line.name.clone(), 0);
            } else {
                line.name = self.unused(&mut tried, |count| format!("{main}.{count}"));
            }
        }
    }

    fn unused(&mut self, tried: &mut usize, name: impl Fn(usize) -> String) -> String {
        loop {
            *tried += 1;
            if self.used.insert(name(*tried)) {
                return name(*tried);
            }
        }
    }
}

/// `A` for 1, and `AA` after `Z`.
fn letters(count: usize) -> String {
    let (before, last) = ((count - 1) / LETTERS.len(), char::from(LETTERS[(count - 1) % LETTERS.len()]));
    if before == 0 { last.into() } else { format!("{}{last}", letters(before)) }
}
