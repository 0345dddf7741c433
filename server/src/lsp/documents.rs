//! The documents that the server has: those open in the editor, those that it was asked to watch on disk, and the
//! other files of their federations.
//!
//! Every method runs to its end on the runtime's one thread, so no request sees a change that is half made.

use super::building::{self, Building, Member, NewMember};
use super::diagnostics::Delivery;
use super::edits::{EditTarget, EditTargets};
use super::registry::{Membership, Registry};
use super::session::Session;
use super::settings::{SettingsFiles, Sources};
use super::stamp::Stamp;
use super::uris::UriKey;
use super::{convert, on_disk, settings_buffers, uris};
use crate::model::FileId;
use crate::workspace::{self, Handle, LiveDocument, Settings};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use tower_lsp_server::ls_types::{DidChangeTextDocumentParams, TextDocumentItem, Uri};

pub struct Documents {
    session: Arc<Session>,
    registry: Registry,
    settings: Mutex<SettingsFiles>,
}

/// The files behind one document, as they were when they were read.
#[derive(Clone, PartialEq)]
pub struct Files {
    pub settings: Sources,
    /// `None` unless the text is read from a file.
    pub model: Option<(PathBuf, Option<Stamp>)>,
}

impl Documents {
    pub fn new(session: Arc<Session>) -> Documents {
        Documents { session, registry: Registry::default(), settings: Mutex::default() }
    }

    pub fn settings(&self) -> MutexGuard<'_, SettingsFiles> {
        self.settings.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn handle(&self, uri: &Uri) -> Option<Handle> {
        Some(self.registry.find(uri)?.handle())
    }

    pub fn uris(&self) -> Vec<Uri> {
        let mut all: Vec<Uri> = self.files().into_iter().map(|(uri, _)| uri).collect();
        all.sort_by_cached_key(UriKey::of);
        all
    }

    pub fn files(&self) -> Vec<(Uri, Files)> {
        let mut files = Vec::new();
        for building in self.registry.buildings() {
            for member in building.members() {
                files.push((member.uri, Files { settings: building.settings(), model: member.on_disk }));
            }
        }
        files
    }

    /// The files that a request about this one may edit.
    pub fn edit_targets(&self, uri: &Uri) -> Option<EditTargets> {
        let own = self.registry.find(uri)?;
        let is_open = |uri: &Uri| self.registry.find_all(uri).iter().any(|it| it.member().version.is_some());
        let target = |(rank, member): (usize, Member)| {
            // A client has a file watched when it shows it without handing it over.
            let is_withheld = member.is_watched && rank != own.rank;
            let may_be_unsaved = member.version.is_none() && (is_withheld || is_open(&member.uri));
            EditTarget { member, may_be_unsaved }
        };
        let files = own.building.members().into_iter().enumerate().map(target).collect();
        Some(EditTargets { files, takes_versions: self.session.capabilities().takes_versions })
    }

    pub fn open(&self, TextDocumentItem { uri, version, text, .. }: TextDocumentItem) {
        if let Some(file) = settings_buffers::file_of(&uri) {
            return self.settings().buffers.open(file, uri, version, text);
        }
        let is_watched = self.registry.find(&uri).is_some_and(|file| file.member().is_watched);
        self.add(NewMember::from_editor(uri, version, text, is_watched));
    }

    pub fn change(&self, params: DidChangeTextDocumentParams) {
        let (version, unit) = (params.text_document.version, self.session.capabilities().unit);
        if let Some(file) = settings_buffers::file_of(&params.text_document.uri) {
            return self.settings().buffers.change(&file, params, unit);
        }
        let Some(file) = self.find_open(&params.text_document.uri) else { return };
        file.update(|member| member.version = Some(version));
        let edits = params.content_changes.into_iter().map(|change| convert::edit(change, unit));
        file.building.document.edit(file.rank, edits.collect(), version);
    }

    pub fn close(&self, uri: &Uri) {
        if let Some(file) = settings_buffers::file_of(uri) {
            return self.settings().buffers.close(&file);
        }
        let Some(file) = self.find_open(uri) else { return };
        file.update(|member| member.version = None);
        if !self.free_if_unwanted(&file.building) {
            let Member { uri, is_watched, .. } = file.member();
            self.add(NewMember::from_disk(uri, is_watched));
        }
    }

    pub fn watch(&self, uri: Uri) {
        match self.registry.find(&uri).filter(|file| file.member().is_wanted()) {
            Some(file) => file.update(|member| member.is_watched = true),
            None => self.add(NewMember::from_disk(uri, true)),
        }
    }

    pub fn unwatch(&self, uri: &Uri) {
        if let Some(file) = self.registry.find(uri) {
            file.update(|member| member.is_watched = false);
            self.free_if_unwanted(&file.building);
        }
    }

    /// Reads again whichever of a document's files are not as they were.
    pub fn reload(&self, uri: &Uri, now: &Files) {
        self.reload_settings();
        let Some((path, stamp)) = &now.model else { return };
        for file in self.registry.find_all(uri) {
            if let Some((known_path, known)) = file.member().on_disk
                && known != *stamp
            {
                file.update(|member| member.on_disk = Some((known_path, stamp.clone())));
                file.building.document.reload(file.rank, on_disk::source(Some(path.clone())));
                self.session.show_progress(file.handle(), stamp.as_ref().map_or(0, |stamp| stamp.bytes as usize));
            }
        }
    }

    /// Only where they have changed, since one save may be reported several times and a recheck is long.
    pub fn reload_settings(&self) {
        self.settings().forget_deleted(&self.session.outbox);
        let (mut has_changed, mut displaced) = (false, Vec::new());
        for building in self.registry.buildings() {
            let sources = self.settings().sources(&building.first);
            if sources == building.settings() {
                continue;
            }
            has_changed = true;
            let settings = self.read_settings(&building.first, &sources);
            if building::listed_with(&building.first, &settings) == building.listed {
                building.set_settings(sources);
                building.document.use_settings(settings);
                continue;
            }
            self.registry.remove(&building);
            for member in building.members().iter().filter(|member| !member.is_wanted()) {
                self.session.clear_diagnostics(&member.uri);
            }
            displaced.extend(building.disband());
        }
        while let Some(new) = displaced.pop() {
            self.start_building(new, &mut displaced);
        }
        if has_changed {
            self.session.refresh_all();
        }
    }

    fn find_open(&self, uri: &Uri) -> Option<Membership> {
        self.registry.find(uri).filter(|file| file.update(|member| member.version.is_some()))
    }

    fn read_settings(&self, model: &Uri, sources: &Sources) -> Arc<Settings> {
        self.settings().read(model, sources, &self.session.outbox)
    }

    /// Gives a file its new text, in the building that has it or else in a new one.
    fn add(&self, new: NewMember) {
        let uri = &new.member.uri;
        let vacancy = |building: Arc<Building>| Some(Membership { rank: building.vacant_rank_of(uri)?, building });
        let by_path = || self.registry.buildings().into_iter().find_map(vacancy);
        let Some(file) = self.registry.find(uri).or_else(by_path) else {
            return self.start_building(new, &mut Vec::new());
        };
        if file.building.listed.is_empty() {
            self.free(&file.building);
            let old = file.member();
            if old.is_watched {
                self.session.clear_diagnostics(&old.uri);
            }
            return self.start_building(new, &mut Vec::new());
        }
        let (old, bytes) = (self.registry.replace(&file, new.member.clone()), new.bytes);
        // Nothing more will be pushed to replace what the client has under the old name.
        let is_stale = old.uri != *uri || self.session.capabilities().pulls && new.member.version.is_some();
        file.building.document.replace(self.live_member(&file.building.listed, file.rank, new, false));
        if is_stale {
            self.session.clear_diagnostics(&old.uri);
        }
        self.session.show_progress(file.handle(), bytes);
    }

    fn start_building(&self, new: NewMember, displaced: &mut Vec<NewMember>) {
        let first = new.member.uri.clone();
        let sources = self.settings().sources(&first);
        let settings = self.read_settings(&first, &sources);
        let listed = building::listed_with(&first, &settings);
        let own_rank = building::rank_among(&listed, &first).unwrap_or_default();
        let others = (0..listed.len()).filter(|&rank| rank != own_rank);
        let Some(mut all) = others.map(|rank| self.take_member(&listed, rank, displaced)).collect::<Option<Vec<_>>>()
        else {
            return self.session.outbox.show_error("The files of a federation must have paths that are Unicode.");
        };
        all.insert(own_rank, new);
        let (members, bytes) = (all.iter().map(|it| it.member.clone()).collect(), all.iter().map(|it| it.bytes).sum());
        let live = all.into_iter().enumerate().map(|(rank, new)| {
            let is_in_another = self.registry.find(&new.member.uri).is_some();
            self.live_member(&listed, rank, new, is_in_another)
        });
        match LiveDocument::open(live.collect(), settings) {
            Ok(document) => {
                self.session.show_progress(document.handle(own_rank), bytes);
                self.registry.insert(Building::new(document, first, listed, sources, members));
            }
            Err(error) => tracing::error!("{} cannot be opened: {error}", first.as_str()),
        }
    }

    /// A listed file, from among the `displaced`, from a building in which it stood alone, or from disk.
    fn take_member(&self, listed: &[PathBuf], rank: usize, displaced: &mut Vec<NewMember>) -> Option<NewMember> {
        let is_it = |member: &Member| building::rank_among(listed, &member.uri) == Some(rank);
        if let Some(index) = displaced.iter().position(|new| is_it(&new.member)) {
            return Some(displaced.remove(index));
        }
        if let Some(alone) =
            self.registry.buildings().into_iter().find(|it| it.listed.is_empty() && is_it(&it.member(0)))
        {
            self.registry.remove(&alone);
            if let Some(new) = alone.disband().pop() {
                return Some(new);
            }
        }
        Some(NewMember::from_disk(uris::from_path(&listed[rank])?, false))
    }

    fn live_member(&self, listed: &[PathBuf], rank: usize, new: NewMember, is_in_another: bool) -> workspace::Member {
        let NewMember { member: Member { uri, version, .. }, source, .. } = new;
        let delivery = match version {
            _ if is_in_another => Delivery::OnRequest,
            None => Delivery::WithoutVersion,
            Some(_) if self.session.capabilities().pulls => Delivery::OnRequest,
            Some(_) => Delivery::WithVersion,
        };
        let listener = Box::new(self.session.publisher(&uri, delivery, version.is_some()));
        let (name, version) = (building::file_name(listed, rank, &uri), version.unwrap_or_default());
        workspace::Member { file: FileId::new(rank), name, source, version, listener }
    }

    /// Frees a building and takes back its findings, unless one of its files is open or watched.
    fn free_if_unwanted(&self, building: &Arc<Building>) -> bool {
        let members = building.members();
        if members.iter().any(Member::is_wanted) {
            return false;
        }
        self.free(building);
        for member in members.iter().filter(|member| self.registry.find(&member.uri).is_none()) {
            self.session.clear_diagnostics(&member.uri);
        }
        true
    }

    /// It publishes nothing after this.
    fn free(&self, building: &Arc<Building>) {
        self.registry.remove(building);
        building.document.close();
    }
}
