//! The currents in a cable's three lines and its neutral.

use crate::analysis::load::Demand;
use glam::DVec2;

/// The loads beyond a point.
#[derive(Clone, Copy, Default)]
pub struct Loading {
    /// With each load at the lowest power factor that it may have, and at the highest.
    pub currents: [Currents; 2],
    pub boards: f64,
}

/// In A, each with its active part as x and its reactive part as y.
#[derive(Clone, Copy, Default)]
pub struct Currents {
    /// Of the single-phase loads that name their line.
    on_lines: [DVec2; 3],
    /// Of those that do not, and of the largest of them.
    on_any_line: DVec2,
    largest_on_any: DVec2,
    three_phase: DVec2,
}

/// How a load is connected.
#[derive(Clone, Copy)]
pub enum Connection {
    ThreePhase,
    /// To a line, from 0, if it names one.
    SinglePhase(Option<usize>),
}

/// How the single-phase loads that name no line are taken to be shared among a cable's lines.
#[derive(Clone, Copy, PartialEq)]
pub enum Sharing {
    /// The cable has one line, whatever its loads name.
    OneLine,
    AllOnTheFullest,
    AsEvenlyAsCanBe,
}

/// The line that carries the most.
pub struct FullestLine {
    pub current: DVec2,
    /// With what comes back by the neutral, which loses as much again. This is annex G's b times the current: b is 1
    /// where the lines are balanced, and 2 where only one is loaded.
    pub with_neutral: DVec2,
}

impl Currents {
    pub fn of_load(amperes: f64, power_factor: f64, connection: Connection) -> Currents {
        let current = amperes * DVec2::new(power_factor, (1.0 - power_factor * power_factor).max(0.0).sqrt());
        let mut currents = Currents::default();
        match connection {
            Connection::ThreePhase => currents.three_phase = current,
            Connection::SinglePhase(Some(line)) => currents.on_lines[line] = current,
            Connection::SinglePhase(None) => (currents.on_any_line, currents.largest_on_any) = (current, current),
        }
        currents
    }

    pub fn has_three_phase_load(&self) -> bool {
        self.three_phase.x > 0.0
    }

    /// Whether it matters how the loads that name no line are shared.
    pub fn depends_on_sharing(&self) -> bool {
        let [even, uneven] = [Sharing::AsEvenlyAsCanBe, Sharing::AllOnTheFullest].map(|way| self.fullest_line(way));
        !even.with_neutral.abs_diff_eq(uneven.with_neutral, 1e-9)
    }

    pub fn fullest_line(&self, sharing: Sharing) -> FullestLine {
        let mut lines = lightest_first(self.on_lines);
        match sharing {
            Sharing::OneLine => lines = [DVec2::ZERO, DVec2::ZERO, lines.iter().sum::<DVec2>() + self.on_any_line],
            Sharing::AllOnTheFullest => lines[2] += self.on_any_line,
            Sharing::AsEvenlyAsCanBe => {
                // One load cannot be split.
                lines[0] += self.largest_on_any;
                lines = levelled(lightest_first(lines), self.on_any_line - self.largest_on_any);
            }
        }
        let [a, b, fullest] = lines;
        FullestLine {
            current: fullest + self.three_phase,
            with_neutral: 2.0 * fullest - (a + b) / 2.0 + self.three_phase,
        }
    }
}

impl Demand for Loading {
    fn add(&mut self, other: &Loading, times: f64) {
        self.boards += times * other.boards;
        for (own, more) in self.currents.iter_mut().zip(&other.currents) {
            own.on_lines = std::array::from_fn(|line| own.on_lines[line] + times * more.on_lines[line]);
            own.on_any_line += times * more.on_any_line;
            own.three_phase += times * more.three_phase;
            if more.largest_on_any.length() > own.largest_on_any.length() {
                own.largest_on_any = more.largest_on_any;
            }
        }
    }

    fn is_nothing(&self) -> bool {
        self.currents[0].fullest_line(Sharing::OneLine).current.x <= 0.0
    }
}

fn lightest_first(mut lines: [DVec2; 3]) -> [DVec2; 3] {
    lines.sort_by(|a, b| a.length().total_cmp(&b.length()));
    lines
}

/// Fills the lines up to one level with a current. They come and stay lightest first.
fn levelled(lines: [DVec2; 3], current: DVec2) -> [DVec2; 3] {
    let level_of =
        |count: usize| (current.length() + lines[..count].iter().map(|line| line.length()).sum::<f64>()) / count as f64;
    let level = (1..=3).map(level_of).fold(f64::INFINITY, f64::min);
    lines.map(|line| line + current.normalize_or_zero() * (level - line.length()).max(0.0))
}
