//! The networks as an EPANET input file.
//!
//! Peak flows do not add up, so each junction's demand is whatever makes the links on either side carry our flows. It
//! is negative where a pipe's branches together carry more than the pipe does.

use super::Report;
use super::epanet_map::{Map, inlet_position, ports_towards, source_position};
use crate::analysis::hydraulics::{Formula, Hydraulics, LegFlow, LossLaw, Pipe};
use crate::analysis::{Flow, NetworkResult, Source, StepIndex};
use crate::base::words;
use crate::model::{EntityRef, Known, Labels, Metres};
use crate::network::Parts;
use std::collections::{BTreeMap, HashMap};
use std::fmt::Write;

/// In metres, for a link that has no length, or no bore, of its own.
const STUB_LENGTH: f64 = 1e-4;
const STUB_BORE: f64 = 0.1;
/// In m³/s.
const STILL: f64 = 1e-7;

#[derive(Debug, thiserror::Error)]
#[error("it has no drinking-water network that can be calculated; `analyze water` says why")]
pub struct NothingToExport;

struct InputFile<'a> {
    hydraulics: &'a Hydraulics,
    labels: Labels<'a>,
    parts: &'a Parts,
    map: Map,
    /// Each with its elevation and its demand in m³/s.
    junctions: BTreeMap<String, (f64, f64)>,
    reservoirs: BTreeMap<String, f64>,
    /// How often each name of a link has been given.
    names: HashMap<String, usize>,
    pipes: String,
    pumps: String,
    valves: String,
    curves: String,
    notes: String,
}

struct Link<'a> {
    element: EntityRef,
    ends: [&'a str; 2],
    /// From the first end to the second, like the loss.
    flow: f64,
    loss: f64,
    law: LossLaw,
    pipe: Known<Pipe>,
    is_shut: bool,
}

impl Report<'_> {
    pub fn epanet(&self) -> Result<String, NothingToExport> {
        let (file, snapshot) = (self.files.name, self.snapshot);
        let (hydraulics, text) = (&snapshot.settings.tables.water.hydraulics, String::new);
        let (junctions, reservoirs, names) = Default::default();
        let mut out = InputFile {
            hydraulics,
            labels: snapshot.labels(),
            parts: &snapshot.parts,
            map: Map::default(),
            junctions,
            reservoirs,
            names,
            pipes: text(),
            pumps: text(),
            valves: text(),
            curves: text(),
            notes: text(),
        };
        for result in &self.results {
            out.add(result);
        }
        if out.junctions.is_empty() {
            return Err(NothingToExport);
        }
        let formula = match hydraulics.formula {
        Formula::FairWhippleHsiao => "EPANET has no Fair-Whipple-Hsiao. Hazen-Williams stands in, with each pipe's C set to give the same loss at its flow.".into(),
        formula => format!("Losses by {}.", formula.name()),
    };
        let junctions: String = out
            .junctions
            .iter()
            .map(|(name, (elevation, demand))| format!("{name} {elevation:.6} {:.9}\n", demand * 1000.0))
            .collect();
        let reservoirs: String = out.reservoirs.iter().map(|(name, head)| format!("{name} {head:.6}\n")).collect();
        let InputFile { pipes, pumps, valves, curves, notes, map, .. } = out;
        let coordinates = map.coordinates();
        Ok(format!(
            "[TITLE]\nPeak flows by {} in {}\n{formula}\nNames are STEP ids, and a junction is its element's inlet. The demands only reproduce the flows.\n{notes}\n\
         [JUNCTIONS]\n;ID Elevation Demand\n{junctions}\n[RESERVOIRS]\n;ID Head\n{reservoirs}\n\
         [PIPES]\n;ID From To Length Diameter Roughness MinorLoss Status\n{pipes}\n[PUMPS]\n{pumps}\n[VALVES]\n{valves}\n[CURVES]\n{curves}\n\
         [COORDINATES]\n;Node X Y\n{coordinates}\n[BACKDROP]\nUNITS METERS\n\n\
         [OPTIONS]\nUNITS LPS\nHEADLOSS {}\nACCURACY 0.00001\nTRIALS 200\n\n[END]\n",
            snapshot.settings.tables.water.standard.name,
            words::excerpt(file, 120),
            if hydraulics.formula == Formula::DarcyWeisbach { "D-W" } else { "H-W" }
        ))
    }
}

impl InputFile<'_> {
    fn add(&mut self, result: &NetworkResult) {
        let (labels, mut nodes) = (self.labels, Vec::<Option<String>>::new());
        // The middle of each element in a ring.
        let mut hubs: HashMap<EntityRef, String> = HashMap::new();
        for (index, step) in StepIndex::enumerate(&result.steps) {
            let Some((own, to)) = step.pipe_flow.as_deref().zip(step.to) else { return };
            let (element, [leaving, entering]) = (step.element.id, own.legs.as_deref().copied().unwrap_or_default());
            let start = match step.previous {
                Some(previous) => nodes[previous].clone(),
                None => self.reservoir(result, &result.sources[step.source]),
            };
            if let Some(reservoir) = start.as_ref().filter(|_| step.previous.is_none()) {
                hubs.insert(element, reservoir.clone());
            }
            let is_known = step.loss.is_some() || step.leaves_tank() && step.missing.is_empty();
            if let Some(missing) = step.missing.first().filter(|_| !is_known && start.is_some() && own.load > 0.0) {
                _ = writeln!(
                    self.notes,
                    ";What lies beyond {} is left out: {}",
                    labels.id(element),
                    labels.reason(missing.reason)
                );
            }
            let flows = own.load > 0.0 || leaving.is_some();
            let Some((start, elevation)) = start.zip(own.elevation).filter(|_| is_known && flows) else {
                nodes.push(None);
                continue;
            };
            // Of a terminal's inlets, the one that is reported has the plain name.
            let is_other_inlet =
                result.terminal(to).and_then(|terminal| terminal.end()).is_some_and(|end| end != index);
            let is_taken = is_other_inlet || self.junctions.contains_key(&self.labels.key(to).to_string());
            let end = if is_taken {
                format!("{}.{}", self.labels.key(to), index.get())
            } else {
                self.labels.key(to).to_string()
            };
            self.junctions.insert(end.clone(), (elevation.0, 0.0));
            let is_terminal = result.terminal(to).is_some();
            self.map.add_node(&end, inlet_position(self.parts, step), is_terminal);
            match leaving.zip(hubs.get(&element)) {
                Some((leg, hub)) => self.leg(element, [&end, hub], leg),
                None => {
                    let law = own.law().unwrap_or(LossLaw::Factor(0.0));
                    let (flow, loss) = (own.flow.0, step.loss.unwrap_or(0.0));
                    self.link(Link { element, ends: [&start, &end], flow, loss, law, pipe: own.pipe, is_shut: false });
                }
            }
            if let Some(leg) = entering {
                let hub = hubs.entry(to).or_insert(format!("{}.mid", self.labels.key(to)));
                self.junctions.insert(hub.clone(), (elevation.0, 0.0));
                self.map.add_node(hub, self.parts.elements.get(to).and_then(|it| it.middle()), false);
                self.leg(to, [&end, hub], leg);
            }
            nodes.push(Some(end));
        }
        for (closing, number) in result.closing_links.iter().zip(0..) {
            // A tank that a higher one flows into starts no step.
            let filled = |side: usize| {
                closing.levels[side].map(|level| (format!("S{}", labels.key(closing.elements[side])), level))
            };
            for (side, (name, level)) in (0..2).filter_map(|side| Some((side, filled(side)?))) {
                self.reservoirs.entry(name.clone()).or_insert(level.0);
                self.map.add_node(
                    &name,
                    self.parts.elements.get(closing.elements[side]).and_then(|it| it.middle()),
                    true,
                );
                hubs.insert(closing.elements[side], name);
            }
            let [Some(a), Some(b)] = closing.elements.map(|element| hubs.get(&element)) else { continue };
            let (joint, elevation) = (
                format!("{}.ring{number}", self.labels.key(closing.elements[0])),
                [a, b].iter().find_map(|hub| self.junctions.get(*hub)).map_or(0.0, |hub| hub.0),
            );
            self.junctions.insert(joint.clone(), (elevation, 0.0));
            self.map.add_node(&joint, ports_towards(self.parts, closing.elements).next(), false);
            for (side, hub) in [a, b].into_iter().enumerate() {
                self.leg(closing.elements[side], [&joint, hub], closing.legs[side]);
            }
        }
    }

    fn reservoir(&mut self, result: &NetworkResult, source: &Source) -> Option<String> {
        let (name, mut head) = (format!("S{}", self.labels.key(source.element.id)), source.known_level()?.value.0);
        if !source.is_real() {
            head += result.requirements.iter().find(|own| own.source.element.id == source.element.id)?.head.0;
            _ = writeln!(self.notes, ";{name} has no declared pressure, and is given the one that it needs");
        }
        self.reservoirs.entry(name.clone()).or_insert(head);
        self.map.add_node(&name, source_position(source), true);
        Some(name)
    }

    /// `ends` are the leg's port and its element's middle.
    fn leg(&mut self, element: EntityRef, ends: [&str; 2], LegFlow { leg, flow, fall }: LegFlow) {
        let is_shut = leg.passes != [true; 2] && flow.0.abs() < STILL;
        let (ends, sense) = if flow.0 < 0.0 { ([ends[1], ends[0]], -1.0) } else { (ends, 1.0) };
        self.link(Link {
            element,
            ends,
            flow: flow.0 * sense,
            loss: fall.0 * sense,
            law: leg.law.value,
            pipe: leg.pipe,
            is_shut,
        });
    }

    fn link(&mut self, Link { element, ends: [from, to], flow, loss, law, pipe, is_shut }: Link) {
        self.map.add_link([from, to]);
        let count = self.names.entry(self.labels.key(element).to_string()).and_modify(|count| *count += 1).or_insert(1);
        let name = if *count == 1 {
            self.labels.key(element).to_string()
        } else {
            format!("{}.{count}", self.labels.key(element))
        };
        for (node, inflow) in [(from, -flow), (to, flow)].into_iter().filter(|_| !is_shut) {
            self.junctions.entry(node.into()).and_modify(|junction| junction.1 += inflow);
        }
        let (hydraulics, bore) = (self.hydraulics, pipe.map_or(STUB_BORE, |pipe| pipe.bore.value.0));
        let (length, factor) = match law {
            LossLaw::Limit(Metres(limit)) if !self.reservoirs.contains_key(from) => {
                self.valves += &format!("{name} {from} {to} {:.4} PRV {limit:.6} 0\n", bore * 1000.0);
                return;
            }
            LossLaw::Fixed(_) if loss < 0.0 && flow >= STILL => {
                _ = writeln!(self.curves, "C{name} {:.9} {:.6}", flow * 1000.0, -loss);
                _ = writeln!(self.pumps, "{name} {from} {to} HEAD C{name}");
                return;
            }
            LossLaw::Length(length) => (length.0, 0.0),
            LossLaw::Factor(heads) => (0.0, heads),
            _ if flow < STILL => (0.0, 0.0),
            _ => (0.0, loss.max(0.0) / hydraulics.fluid.velocity_head(flow, bore)),
        };
        let friction = pipe.map_or(hydraulics.materials[hydraulics.material.value].friction, |pipe| pipe.friction);
        let roughness = match (hydraulics.formula, pipe) {
            (Formula::DarcyWeisbach, _) => friction.roughness_mm,
            (Formula::FairWhippleHsiao, Ok(pipe)) if flow >= STILL => {
                Formula::equivalent_c(hydraulics.gradient(&pipe, Flow(flow)), flow, bore)
            }
            _ => friction.hazen_williams,
        };
        let (length, status) = (length.max(STUB_LENGTH), if is_shut { "Closed" } else { "Open" });
        _ = writeln!(
            self.pipes,
            "{name} {from} {to} {length:.6} {:.4} {roughness:.6} {factor:.6} {status}",
            bore * 1000.0
        );
    }
}
