//! What is worked out across the files of a building: their frames, the links that the settings state, and revisions.

use super::offsets::{self, Outline};
use crate::geometry::{Frame, Siting, common_frames};
use crate::model::{EntityRef, FileId, Labels, Metres, Model};
use crate::network::{Element, Parts, Port};
use crate::rules::{Notice, Severity};
use crate::workspace::federation::Federation;
use crate::workspace::setting_uses::SettingUses;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::collections::BTreeMap;

pub struct Joining {
    frames: Vec<Frame>,
    sitings: Vec<Siting>,
    /// Whether each file is placed by its WorldCoordinateSystem.
    uses_offset: Vec<bool>,
    /// What that was chosen from.
    compared: (Vec<Siting>, Vec<Outline>),
    /// No edit has come since that was chosen.
    is_aligned: bool,
    /// Why stated links cannot be made, each with the rank of the file that is told.
    unmade: Vec<(usize, String)>,
    /// The rank of the file of each element that has a GlobalId.
    holders: FxHashMap<String, SmallVec<[usize; 2]>>,
    /// How many GlobalIds two files share, the later file first. A file shares all of its own with itself.
    shared: BTreeMap<[usize; 2], isize>,
}

impl Joining {
    pub fn new(files: usize) -> Joining {
        Joining {
            frames: vec![Frame::OWN; files],
            sitings: Vec::new(),
            uses_offset: vec![false; files],
            compared: Default::default(),
            is_aligned: false,
            unmade: Vec::new(),
            holders: FxHashMap::default(),
            shared: BTreeMap::new(),
        }
    }

    /// Gives each model its frame. Returns the ranks of those that have moved.
    pub fn position_files(&mut self, models: &mut [Model], federation: &Federation) -> Vec<usize> {
        if models.len() > 1 && !federation.ignores_map {
            self.sitings = Siting::of_files(models);
            self.is_aligned = false;
        }
        self.give_frames(models)
    }

    /// Chooses, once the ports and shapes are read, the files whose WorldCoordinateSystem counts. Returns the ranks of
    /// those that have moved.
    pub fn align(&mut self, models: &mut [Model], parts: &Parts, tolerance: Metres) -> Vec<usize> {
        if std::mem::replace(&mut self.is_aligned, true) || self.sitings.iter().all(|siting| siting.offset.is_none()) {
            return Vec::new();
        }
        let compared = (self.sitings.clone(), Outline::of_files(models, parts));
        if compared != self.compared {
            self.uses_offset = offsets::choose(&compared.0, &compared.1, tolerance);
            self.compared = compared;
        }
        self.give_frames(models)
    }

    fn give_frames(&mut self, models: &mut [Model]) -> Vec<usize> {
        if !self.sitings.is_empty() {
            self.frames = common_frames(&self.sitings, &self.uses_offset);
        }
        let mut moved = Vec::new();
        for (rank, (model, frame)) in models.iter_mut().zip(&self.frames).enumerate() {
            if std::mem::replace(&mut model.frame, frame.transform) != frame.transform {
                moved.push(rank);
            }
        }
        moved
    }

    pub fn count(&mut self, old: Option<&Element>, new: Option<&Element>) {
        if self.frames.len() < 2 {
            return;
        }
        fn mark(element: Option<&Element>) -> Option<(&String, usize)> {
            let element = element?;
            Some((element.global_id.as_ref()?, element.id.file.index()))
        }
        let marks = [(mark(old), -1), (mark(new), 1)].into_iter().filter(|_| mark(old) != mark(new));
        for ((global_id, rank), step) in marks.filter_map(|(mark, step)| Some((mark?, step))) {
            let holders = self.holders.entry(global_id.clone()).or_default();
            if let Some(index) = holders.iter().position(|&holder| holder == rank).filter(|_| step < 0) {
                holders.swap_remove(index);
            }
            if !holders.contains(&rank) {
                let mut files: SmallVec<[usize; 4]> = holders.iter().copied().chain([rank]).collect();
                files.sort_unstable();
                files.dedup();
                for other in files {
                    *self.shared.entry([rank.max(other), rank.min(other)]).or_default() += step;
                }
            }
            if step > 0 {
                holders.push(rank);
            }
            if holders.is_empty() {
                self.holders.remove(global_id);
            }
        }
    }

    /// Each stated link as two ports. Of an element, it takes the open port that is nearest to the other end.
    pub fn stated_links(
        &mut self,
        models: &[Model],
        parts: &Parts,
        federation: &Federation,
        uses: &SettingUses,
    ) -> Vec<[EntityRef; 2]> {
        let mut links: Vec<[EntityRef; 2]> = Vec::new();
        self.unmade.clear();
        for ends in &federation.links {
            let named = ends.each_ref().map(|name| uses.named(models, name));
            let [first, second] = named.each_ref().map(|ids| {
                let mut ports = open_ports(parts, ids);
                ports.retain(|port| !links.as_flattened().contains(&port.id));
                ports
            });
            let pairs = first.iter().flat_map(|&a| second.iter().map(move |&b| [a, b]));
            let gap = |[a, b]: &[&Port; 2]| a.position.and_then(|a| Ok(a.distance(b.position?))).unwrap_or(f64::MAX);
            match pairs.filter(|[a, b]| a.owner != b.owner).min_by(|a, b| gap(a).total_cmp(&gap(b))) {
                Some(ports) => links.push(ports.map(|port| port.id)),
                // The settings of a folder also serve its models one by one.
                None if models.len() == 1 && named.iter().any(Vec::is_empty) => {}
                None => {
                    let lacking = usize::from(!first.is_empty());
                    let reason = match named[lacking].first() {
                        None => format!("no file has {}", ends[lacking]),
                        Some(id) if first.is_empty() || second.is_empty() => format!("{} has no open port", id.id),
                        Some(_) => "both ends are on one element".into(),
                    };
                    let told = named[lacking].iter().chain(&named[1 - lacking]).next();
                    self.unmade.push((
                        told.map_or(0, |id| id.file.index()),
                        format!("the stated link from {} to {} cannot be made: {reason}", ends[0], ends[1]),
                    ));
                }
            }
        }
        links
    }

    pub fn notices(&self, labels: Labels, rank: usize) -> Vec<Notice> {
        let label = |rank: usize| labels.file_name(FileId::new(rank)).unwrap_or_default();
        let warning = |message, advice| Notice { severity: Severity::Warning, message, advice };
        let unmade = self.unmade.iter().filter(|(told, _)| *told == rank);
        let mut notices: Vec<Notice> =
            unmade.map(|(_, message)| warning(message.clone(), "correct or remove it in federation.links")).collect();
        notices.extend(self.frames[rank].unreadable.filter(|unknown| !unknown.is_damage()).map(|unknown| {
            warning(
                format!("the map conversion is not used, since {}", labels.within(FileId::new(rank)).reason(unknown)),
                "the file may be out of place among the others",
            )
        }));
        notices.extend(self.frames[rank].borrowed_from.map(|other| Notice {
            severity: Severity::Info,
            message: format!("this file has no map conversion, and is taken to have that of {}", label(other)),
            advice: "as map coordinates, its own would put it kilometres from the building",
        }));
        notices.extend(self.offset_notice(rank));
        let own = self.shared.get(&[rank; 2]).copied().unwrap_or_default();
        let twin = self.shared.range([rank, 0]..[rank, rank]).find(|(_, shared)| **shared * 2 > own);
        notices.extend(twin.map(|(&[_, other], shared)| {
            warning(
                format!("{shared} of this file's {own} elements have their GlobalId in {} too", label(other)),
                "if the two are revisions of one model, leave one out of the federation",
            )
        }));
        notices
    }

    /// Nothing is said where all files have one WorldCoordinateSystem and treat it alike, since it then moves none.
    fn offset_notice(&self, rank: usize) -> Option<Notice> {
        let siting = self.sitings.get(rank).filter(|siting| siting.offset.is_some())?;
        let is_used = self.uses_offset[rank];
        let is_alike = |(other, &uses): (&Siting, &bool)| offsets::are_same(siting, other) && uses == is_used;
        if self.sitings.iter().zip(&self.uses_offset).all(is_alike) {
            return None;
        }
        let (message, advice) = match is_used {
            true => (
                "this file is placed by the WorldCoordinateSystem of its context, since that brings the files together",
                "some programs ignore it, and show the files apart; a map conversion in every file is read by more",
            ),
            false => (
                "the WorldCoordinateSystem of this file's context is ignored, since the files meet no better with it",
                "some programs apply it, and show this file elsewhere; a map conversion in every file is read by more",
            ),
        };
        Some(Notice { severity: Severity::Info, message: message.into(), advice })
    }
}

/// The ports that no relationship connects, of the instances or of the elements that they are.
fn open_ports<'a>(parts: &'a Parts, ids: &[EntityRef]) -> Vec<&'a Port> {
    let ports = ids.iter().flat_map(|&id| {
        parts.ports.get(id).into_iter().chain(parts.elements.get(id).into_iter().flat_map(|own| own.own_ports()))
    });
    ports.filter(|port| port.is_undeclared() && parts.owner_of(port.id).is_some()).map(|port| &**port).collect()
}
