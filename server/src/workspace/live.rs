//! A document on a thread of its own. Edits queue up in order and never wait; the thread applies them, and its
//! checking gives way to any newer edit.

use super::{Document, Edit, Movement, Settings, Snapshot, Use};
use crate::model::{FileId, FileName, FileTable};
use crate::step::input::Input;
use std::collections::VecDeque;
use std::error::Error;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

/// Elements analysed.
const MIN_FREED_APART: usize = 2000;

/// Hears of one file from the document's thread.
pub trait Listener: Send + 'static {
    /// Of the file, for the log.
    fn name(&self) -> &str;
    /// `if_newest` runs its argument unless a newer edit has arrived or the document is closed, and none can arrive
    /// while it runs.
    fn checked(&mut self, checked: &Checked, if_newest: &dyn Fn(&mut dyn FnMut()));
    /// The text could not be read, and the file has no answers until it is loaded again.
    fn unreadable(&mut self, reason: &str);
    /// A bug has stopped the checking of this version.
    fn failed(&mut self);
    /// The document has been freed.
    fn closed(&mut self);
}

/// A document that is fully checked.
pub struct Checked<'a> {
    pub document: &'a Document,
    /// The listener's.
    pub file: FileId,
    /// By file.
    pub movements: &'a [Movement],
    pub version: i32,
    /// False if only other files have changed.
    pub is_touched: bool,
}

/// Gives a text, or why there is none. It runs on the document's thread.
pub type Source = Box<dyn FnOnce(&Settings) -> Result<Input, Box<dyn Error>> + Send>;

/// One file of a live document.
pub struct Member {
    pub file: FileId,
    /// `None` if it stands alone.
    pub name: Option<FileName>,
    pub source: Source,
    pub version: i32,
    pub listener: Box<dyn Listener>,
}

/// Dropping it ends the thread and frees the document.
pub struct LiveDocument(Arc<Shared>);

/// Reads one file of a live document from any thread.
#[derive(Clone)]
pub struct Handle {
    shared: Arc<Shared>,
    rank: usize,
}

#[derive(Default)]
struct Shared {
    state: Mutex<State>,
    /// Wakes the document's thread.
    work: Condvar,
    /// Wakes those who wait for a snapshot.
    progress: Condvar,
}

type Job = Box<dyn FnOnce(&Document, FileId) + Send>;

#[derive(Default)]
struct State {
    /// By rank. There are none once the document is closed.
    slots: Vec<Slot>,
    settings: Option<Arc<Settings>>,
    /// Each with the rank of the file that it is about.
    jobs: VecDeque<(usize, Job)>,
    /// Counts what was submitted, since a client's versions need not rise.
    submitted: u64,
    /// The newest snapshot, and how many submissions it includes.
    snapshot: Option<(u64, Snapshot)>,
}

/// What has been submitted for one file.
struct Slot {
    file: FileId,
    name: Option<FileName>,
    /// A text that is yet to be read, in place of the present one.
    source: Option<Source>,
    /// Likewise in place of the present one.
    listener: Option<Box<dyn Listener>>,
    /// Why the newest source gave no text.
    unreadable: Option<String>,
    edits: Vec<Edit>,
    version: i32,
    /// Since its listener last heard of the newest version.
    is_touched: bool,
}

/// What the document's thread owns.
struct Worker {
    shared: Arc<Shared>,
    document: Option<Document>,
    settings: Arc<Settings>,
    listeners: Vec<Option<Box<dyn Listener>>>,
    /// Since when a new text or new settings have been waiting for their first whole check.
    full_check_since: Option<Instant>,
}

impl LiveDocument {
    /// `members` are in the order of their ranks.
    pub fn open(members: Vec<Member>, settings: Arc<Settings>) -> std::io::Result<LiveDocument> {
        let listeners = members.iter().map(|_| None).collect();
        let state = State { slots: members.into_iter().map(Slot::from).collect(), submitted: 1, ..State::default() };
        let shared = Arc::new(Shared { state: Mutex::new(state), ..Shared::default() });
        let mut worker = Worker { shared: shared.clone(), document: None, settings, listeners, full_check_since: None };
        std::thread::Builder::new().name("document".into()).spawn(move || {
            worker.serve();
            worker.shared.close();
            worker.document = None;
            worker.tell_one(|listener| listener.closed());
        })?;
        Ok(LiveDocument(shared))
    }

    /// Takes the place of the member with the same rank.
    pub fn replace(&self, member: Member) {
        self.0.submit(member.file.index(), |slot| *slot = member.into());
    }

    /// Requests that are waiting get their answers from the new text.
    pub fn reload(&self, rank: usize, source: Source) {
        self.0.submit(rank, |slot| (slot.source, slot.unreadable, slot.edits) = (Some(source), None, Vec::new()));
    }

    pub fn edit(&self, rank: usize, edits: Vec<Edit>, version: i32) {
        self.0.submit(rank, |slot| {
            slot.edits.extend(edits);
            slot.version = version;
        });
    }

    pub fn use_settings(&self, settings: Arc<Settings>) {
        let mut state = self.0.lock();
        state.settings = Some(settings);
        for slot in &mut state.slots {
            slot.is_touched = true;
        }
        state.submitted += 1;
        self.0.work.notify_one();
    }

    pub fn handle(&self, rank: usize) -> Handle {
        Handle { shared: self.0.clone(), rank }
    }

    /// As dropping it does. No listener hears of a check after this.
    pub fn close(&self) {
        self.0.close();
    }
}

impl Drop for LiveDocument {
    fn drop(&mut self) {
        self.0.close();
    }
}

impl Handle {
    /// Returns a function that waits for a snapshot with every edit made up to now. It gives `None` if there is no text.
    pub fn snapshot(self) -> impl FnOnce() -> Option<(Snapshot, FileId)> {
        let Handle { shared, rank } = self;
        let wanted = shared.lock().submitted;
        move || {
            let is_behind = |state: &mut State| {
                state.has_text(rank) && state.snapshot.as_ref().is_none_or(|(included, _)| *included < wanted)
            };
            let state = shared.progress.wait_while(shared.lock(), is_behind).unwrap_or_else(PoisonError::into_inner);
            state
                .snapshot
                .as_ref()
                .filter(|_| state.has_text(rank))
                .map(|(_, snapshot)| (snapshot.clone(), FileId::new(rank)))
        }
    }

    /// Runs `job` on the document's thread, when it is next fully checked. It is dropped if that never happens.
    pub fn when_checked(&self, job: impl FnOnce(&Document, FileId) + Send + 'static) {
        let mut state = self.shared.lock();
        if state.has_text(self.rank) {
            state.jobs.push_back((self.rank, Box::new(job)));
            self.shared.work.notify_one();
        }
    }

    pub fn why_unreadable(&self) -> Option<String> {
        self.shared.lock().slots.get(self.rank)?.unreadable.clone()
    }
}

impl From<Member> for Slot {
    fn from(Member { file, name, source, version, listener }: Member) -> Slot {
        let (source, listener) = (Some(source), Some(listener));
        Slot { file, name, source, listener, unreadable: None, edits: Vec::new(), version, is_touched: true }
    }
}

impl State {
    /// Or will have, once it is read.
    fn has_text(&self, rank: usize) -> bool {
        self.slots.get(rank).is_some_and(|slot| slot.unreadable.is_none())
    }

    fn is_closed(&self) -> bool {
        self.slots.is_empty()
    }

    fn is_at(&self, submitted: u64) -> bool {
        !self.is_closed() && self.submitted == submitted
    }
}

impl Worker {
    fn serve(&mut self) {
        let (shared, mut done) = (self.shared.clone(), 0);
        loop {
            let is_idle = |state: &mut State| state.is_at(done) && state.jobs.is_empty();
            let mut state = shared.work.wait_while(shared.lock(), is_idle).unwrap_or_else(PoisonError::into_inner);
            if state.is_closed() {
                return;
            }
            if state.submitted == done {
                let job = state.jobs.pop_front();
                drop(state);
                if let Some(((rank, job), document)) = job.zip(self.document.as_mut())
                    && catch_unwind(AssertUnwindSafe(|| job(document, FileId::new(rank)))).is_err()
                {
                    tracing::error!("a panic stopped a request about {}", self.name(rank));
                }
                continue;
            }
            let (mut sources, mut edits, settings) = (Vec::new(), Vec::new(), state.settings.take());
            for (slot, listener) in state.slots.iter_mut().zip(&mut self.listeners) {
                if let Some(source) = slot.source.take() {
                    sources.push((slot.file, source));
                }
                edits.push(std::mem::take(&mut slot.edits));
                *listener = slot.listener.take().or(listener.take());
            }
            let files = FileTable::new(state.slots.iter().filter_map(|slot| slot.name.clone()));
            done = state.submitted;
            let old = state.snapshot.take_if(|_| sources.len() == edits.len());
            drop(state);
            drop(old);
            let started = Instant::now();
            // A panic here may leave the text behind the editor's, and then nothing said of it would be true.
            if catch_unwind(AssertUnwindSafe(|| self.take_in(&files, sources, edits, settings))).is_err() {
                tracing::error!("a panic stopped the loading or editing of {}", self.names());
                return self.tell_one(|listener| listener.failed());
            }
            if catch_unwind(AssertUnwindSafe(|| self.check(done, started))).is_err() {
                tracing::error!("a panic stopped the check of {}", self.names());
                self.tell_one(|listener| listener.failed());
                let Some(document) = &mut self.document else { return };
                let snapshot = document.snapshot(false);
                document.use_settings(self.settings.clone());
                shared.offer(done, snapshot);
            }
        }
    }

    fn take_in(
        &mut self,
        files: &FileTable,
        sources: Vec<(FileId, Source)>,
        edits: Vec<Vec<Edit>>,
        settings: Option<Arc<Settings>>,
    ) {
        let (started, has_new_settings) = (Instant::now(), settings.is_some());
        self.settings = settings.clone().unwrap_or(self.settings.clone());
        // The old texts are freed before the new ones are read.
        drop(self.document.take_if(|_| sources.len() == edits.len()));
        let (mut inputs, mut loaded) = (Vec::new(), Vec::new());
        for (file, source) in sources {
            let input = self.read(file.index(), source);
            if input.is_some() {
                loaded.push(file.index());
            }
            // A file that cannot be read is empty to the others.
            inputs.push((file, input.unwrap_or_else(|| Input::from_text(""))));
        }
        let document = match &mut self.document {
            None => self.document.insert(Document::of_files(
                files.clone(),
                inputs.into_iter().map(|(_, input)| input).collect(),
                self.settings.clone(),
                Use::Editing,
            )),
            Some(document) => {
                for (file, input) in inputs {
                    document.replace(files, file, input);
                }
                if let Some(settings) = settings {
                    document.use_settings(settings);
                }
                document
            }
        };
        for &rank in &loaded {
            let (model, name) = (&document.models()[rank], self.listeners[rank].as_ref().map_or("", |it| it.name()));
            tracing::info!(
                "loaded {name} in {:.1?}: {} bytes, {}, {} instances",
                started.elapsed(),
                model.text.len(),
                model.schema().name,
                model.instance_count()
            );
        }
        if has_new_settings || !loaded.is_empty() {
            self.full_check_since = Some(Instant::now());
        }
        for (rank, edits) in edits.into_iter().enumerate().filter(|(_, edits)| !edits.is_empty()) {
            document.edit(FileId::new(rank), edits);
        }
    }

    fn read(&mut self, rank: usize, source: Source) -> Option<Input> {
        let reason = match source(&self.settings) {
            Ok(input) => return Some(input),
            Err(error) => error.to_string(),
        };
        tracing::warn!("{}: {reason}", self.name(rank));
        let mut state = self.shared.lock();
        if let Some(slot) = state.slots.get_mut(rank).filter(|slot| slot.source.is_none()) {
            if let Some(listener) = &mut self.listeners[rank] {
                listener.unreadable(&reason);
            }
            slot.unreadable = Some(reason);
            state.jobs.retain(|(about, _)| *about != rank);
            self.shared.progress.notify_all();
        }
        None
    }

    fn check(&mut self, submitted: u64, started: Instant) {
        let Worker { shared, document: Some(document), listeners, .. } = self else { return };
        if shared.lock().slots.iter().any(|slot| slot.source.is_some()) {
            return;
        }
        let (mut provisional, mut replaced) = (Some(document.snapshot(false)), None);
        document.plan(&mut || {
            if let Some(snapshot) = provisional.take() {
                replaced = shared.offer(submitted, snapshot);
            }
        });
        let is_current = document.refresh(&|| !shared.lock().is_at(submitted));
        let old = shared.offer(submitted, document.snapshot(is_current));
        if is_current {
            let movements = document.take_movements();
            let slots = |slot: &Slot| (slot.is_touched, slot.version, slot.file.index());
            let mut told: Vec<_> = shared.lock().slots.iter().filter(|it| it.unreadable.is_none()).map(slots).collect();
            told.sort_by_key(|(is_touched, ..)| !is_touched);
            for (is_touched, version, rank) in told {
                let if_newest = |publish: &mut dyn FnMut()| {
                    let mut state = shared.lock();
                    if state.is_at(submitted) {
                        state.slots[rank].is_touched = false;
                        publish();
                    }
                };
                let checked = Checked { document, file: FileId::new(rank), movements: &movements, version, is_touched };
                if let Some(listener) = &mut listeners[rank] {
                    listener.checked(&checked, &if_newest);
                }
            }
        }
        let analysed = document.take_work().elements_analysed;
        if !is_current {
            tracing::trace!("the check of {} gave way after {:.1?}", self.names(), started.elapsed());
        } else if let Some(since) = self.full_check_since.take() {
            tracing::info!("checked {} in {:.1?}", self.names(), since.elapsed());
        } else {
            tracing::debug!("rechecked {} in {:.1?}: {analysed} elements analysed", self.names(), started.elapsed());
        }
        // Freeing the old results of a large network takes milliseconds, which the next edit should not wait for.
        if analysed > MIN_FREED_APART {
            rayon::spawn(move || drop((old, replaced, provisional)));
        }
    }

    fn name(&self, rank: usize) -> &str {
        self.listeners[rank].as_ref().map_or("", |listener| listener.name())
    }

    fn names(&self) -> String {
        (0..self.listeners.len()).map(|rank| self.name(rank)).collect::<Vec<_>>().join(", ")
    }

    /// For what concerns the whole document.
    fn tell_one(&mut self, tell: impl FnOnce(&mut dyn Listener)) {
        if let Some(listener) = self.listeners.iter_mut().flatten().next() {
            tell(&mut **listener);
        }
    }
}

impl Shared {
    /// Returns the snapshot that it replaces, so that the caller can choose when to pay for freeing it.
    fn offer(&self, submitted: u64, snapshot: Snapshot) -> Option<(u64, Snapshot)> {
        let old = self.lock().snapshot.replace((submitted, snapshot));
        self.progress.notify_all();
        old
    }

    fn submit(&self, rank: usize, change: impl FnOnce(&mut Slot)) {
        let mut state = self.lock();
        if let Some(slot) = state.slots.get_mut(rank) {
            change(slot);
            slot.is_touched = true;
            state.submitted += 1;
            self.work.notify_one();
        }
    }

    fn close(&self) {
        let _old = std::mem::take(&mut *self.lock());
        self.work.notify_one();
        self.progress.notify_all();
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
