//! The files that are one building, and their names.

use crate::base::words;
use crate::model::Metres;
use crate::network::{Matching, MatchingRule};
use crate::step::limits;
use std::path::{Component, Path, PathBuf};

#[derive(Clone, Default)]
pub struct Federation {
    /// The models that are one building, by their [`real_path`].
    pub files: Vec<PathBuf>,
    /// Pairs of GlobalIds, each of a port or an element.
    pub links: Vec<[String; 2]>,
    /// Every file's world coordinates are taken as they are.
    pub ignores_map: bool,
    pub(super) rule: MatchingRule,
    pub(super) tolerance: Option<Metres>,
}

impl Federation {
    /// `tolerance` is the one within a file.
    pub(super) fn matching(&self, tolerance: Metres, is_federated: bool) -> Matching {
        let across = self.tolerance.or(self.rule.tolerance()).filter(|_| is_federated).unwrap_or(tolerance);
        Matching { tolerance, across, rule: self.rule }
    }

    /// The rank of a model among the listed files, if there are several.
    pub fn rank_of(&self, model: &Path) -> Option<usize> {
        let real = (self.files.len() > 1).then(|| real_path(model))?;
        self.files.iter().position(|listed| *listed == real)
    }
}

pub fn too_many() -> String {
    format!("a building may have at most {} files", limits::FEDERATED_FILES)
}

/// What all ways to name a file share, even if it does not exist.
pub fn real_path(path: &Path) -> PathBuf {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.into());
    let in_real_folder = || Some(absolute.parent()?.canonicalize().ok()?.join(absolute.file_name()?));
    absolute.canonicalize().ok().or_else(in_real_folder).unwrap_or(absolute)
}

/// What messages call each file: its name, with as many folders as tell it from the others.
pub fn labels(paths: &[PathBuf]) -> Vec<String> {
    fn tail(path: &Path, depth: usize) -> impl Iterator<Item = Component<'_>> {
        path.components().rev().take(depth)
    }
    let label = |(rank, path): (usize, &PathBuf)| {
        let others = || paths.iter().enumerate().filter(|(other, _)| *other != rank);
        let is_unique = |&depth: &usize| others().all(|(_, other)| tail(other, depth).ne(tail(path, depth)));
        let depth = (1..path.components().count()).find(is_unique).unwrap_or(usize::MAX);
        let mut names: Vec<_> = tail(path, depth).map(|name| name.as_os_str().to_string_lossy()).collect();
        names.reverse();
        words::printable(&names.join("/")).into_owned()
    };
    paths.iter().enumerate().map(label).collect()
}
