//! A live document with the files that it is made of: one model, or those that the settings list together.

use super::on_disk::{self, ReadError};
use super::settings::Sources;
use super::stamp::Stamp;
use super::uris;
use crate::model::FileName;
use crate::step::input::Input;
use crate::workspace::{LiveDocument, Settings, Source, federation};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use tower_lsp_server::ls_types::Uri;

pub struct Building {
    pub document: LiveDocument,
    /// The file that it was started for, whose settings it has.
    pub first: Uri,
    /// The paths of its members, unless it is one model.
    pub listed: Vec<PathBuf>,
    state: Mutex<State>,
}

struct State {
    settings: Sources,
    /// By rank.
    members: Vec<Member>,
}

#[derive(Clone, PartialEq)]
pub struct Member {
    pub uri: Uri,
    /// Only while the editor has it open, when the editor's text counts and not the file's.
    pub version: Option<i32>,
    pub is_watched: bool,
    /// As it was when it was read, unless the text is the editor's.
    pub on_disk: Option<(PathBuf, Option<Stamp>)>,
}

/// A member with its text, about to join a building.
pub struct NewMember {
    pub member: Member,
    pub source: Source,
    pub bytes: usize,
}

impl Member {
    /// For its own sake, and not only for that of the building's other files.
    pub fn is_wanted(&self) -> bool {
        self.version.is_some() || self.is_watched
    }
}

impl NewMember {
    pub fn from_editor(uri: Uri, version: i32, text: String, is_watched: bool) -> NewMember {
        let member = Member { uri, version: Some(version), is_watched, on_disk: None };
        NewMember { member, bytes: text.len(), source: Box::new(move |_| Ok(Input::from_text(&text))) }
    }

    pub fn from_disk(uri: Uri, is_watched: bool) -> NewMember {
        let path = uris::to_path(&uri);
        let stamp = path.as_deref().and_then(Stamp::of);
        let bytes = stamp.as_ref().map_or(0, |stamp| stamp.bytes as usize);
        let member = Member { uri, version: None, is_watched, on_disk: path.clone().map(|path| (path, stamp)) };
        NewMember { member, bytes, source: on_disk::source(path) }
    }
}

impl Building {
    pub fn new(
        document: LiveDocument,
        first: Uri,
        listed: Vec<PathBuf>,
        settings: Sources,
        members: Vec<Member>,
    ) -> Building {
        Building { document, first, listed, state: Mutex::new(State { settings, members }) }
    }

    pub fn members(&self) -> Vec<Member> {
        self.state().members.clone()
    }

    pub fn member(&self, rank: usize) -> Member {
        self.state().members[rank].clone()
    }

    /// `change` runs under the building's lock.
    pub fn update_member<T>(&self, rank: usize, change: impl FnOnce(&mut Member) -> T) -> T {
        change(&mut self.state().members[rank])
    }

    pub fn settings(&self) -> Sources {
        self.state().settings.clone()
    }

    pub fn set_settings(&self, settings: Sources) {
        self.state().settings = settings;
    }

    /// Of a file that it reads only for the others, even if `uri` reaches it by another path.
    pub fn vacant_rank_of(&self, uri: &Uri) -> Option<usize> {
        rank_among(&self.listed, uri).filter(|&rank| !self.member(rank).is_wanted())
    }

    /// The members that are wanted, each with the text that it has here, for a building of other files.
    pub fn disband(self: Arc<Self>) -> Vec<NewMember> {
        let wanted = self.members().into_iter().enumerate().filter(|(_, member)| member.is_wanted());
        let moved = wanted.map(|(rank, member)| {
            if member.version.is_none() {
                return NewMember::from_disk(member.uri, true);
            }
            // The old document lives until its text has been taken.
            let (building, snapshot) = (self.clone(), self.document.handle(rank).snapshot());
            let source: Source = Box::new(move |_| {
                let text = snapshot().map(|(snapshot, file)| snapshot.model(file).text.clone());
                drop(building);
                let text = text.ok_or(ReadError::TextLost)?;
                Ok(Input::from_text(&text.slice(0..text.len())))
            });
            NewMember { member, source, bytes: 0 }
        });
        moved.collect()
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The files that the settings list with this one. None, if it stands alone.
pub fn listed_with(uri: &Uri, settings: &Settings) -> Vec<PathBuf> {
    let is_listed = uris::to_path(uri).and_then(|path| settings.federation.rank_of(&path)).is_some();
    if is_listed { settings.federation.files.clone() } else { Vec::new() }
}

pub fn rank_among(listed: &[PathBuf], uri: &Uri) -> Option<usize> {
    let real = federation::real_path(&uris::to_path(uri).filter(|_| !listed.is_empty())?);
    listed.iter().position(|path| *path == real)
}

/// `None` for a file that stands alone.
pub fn file_name(listed: &[PathBuf], rank: usize, uri: &Uri) -> Option<FileName> {
    Some(FileName { path: uri.as_str().into(), label: federation::labels(listed).get(rank)?.clone() })
}
