//! A document on a thread of its own. Edits queue up in order and never wait; the thread applies them, and its
//! checking gives way to any newer edit.

mod worker;

use super::{Document, Edit, Movement, Settings, Snapshot};
use crate::model::{FileId, FileName};
use crate::step::input::Input;
use std::collections::VecDeque;
use std::error::Error;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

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

impl LiveDocument {
    /// `members` are in the order of their ranks.
    pub fn open(members: Vec<Member>, settings: Arc<Settings>) -> std::io::Result<LiveDocument> {
        let state = State { slots: members.into_iter().map(Slot::from).collect(), submitted: 1, ..State::default() };
        let shared = Arc::new(Shared { state: Mutex::new(state), ..Shared::default() });
        worker::spawn(shared.clone(), settings)?;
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
