//! A document on a thread of its own. Edits queue up in order and never wait; the thread applies them, and its
//! checking gives way to any newer edit.

use super::{Document, Edit, Movement, Settings, Snapshot, Use};
use crate::step::input::Input;
use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

/// Elements analysed.
const FREED_APART_FROM: usize = 2000;

/// Hears from the document's thread.
pub trait Listener: Send + 'static {
    /// The document is fully checked at `version`. `if_newest` runs its argument unless a newer edit has arrived or
    /// the document is closed, and none can arrive while it runs.
    fn checked(&mut self, document: &Document, movement: &Movement, version: i32, if_newest: &dyn Fn(&mut dyn FnMut()));
    /// A bug has stopped the checking of this version.
    fn failed(&mut self);
    /// The document has been freed.
    fn closed(&mut self);
}

/// Dropping it ends the thread and frees the document.
pub struct LiveDocument(Arc<Shared>);

/// Reads a live document from any thread.
#[derive(Clone)]
pub struct Handle(Arc<Shared>);

#[derive(Default)]
struct Shared {
    state: Mutex<State>,
    /// Wakes the document's thread.
    work: Condvar,
    /// Wakes those who wait for a snapshot.
    progress: Condvar,
}

type Job = Box<dyn FnOnce(&Document) + Send>;

#[derive(Default)]
struct State {
    edits: Vec<Edit>,
    settings: Option<Arc<Settings>>,
    jobs: VecDeque<Job>,
    version: i32,
    /// Counts what was submitted, since a client's versions need not rise.
    submitted: u64,
    /// The newest snapshot, and how many submissions it includes.
    snapshot: Option<(u64, Snapshot)>,
    closed: bool,
}

impl LiveDocument {
    pub fn open(
        text: String,
        version: i32,
        settings: Arc<Settings>,
        listener: impl Listener,
    ) -> std::io::Result<LiveDocument> {
        let shared = Arc::new(Shared::default());
        shared.submit(|state| state.version = version);
        let worker = shared.clone();
        std::thread::Builder::new().name("document".into()).spawn(move || {
            let mut listener = listener;
            let load = move || {
                let input = Input::from_text(&text);
                drop(text);
                Document::new(input, settings, Use::Editing)
            };
            match catch_unwind(AssertUnwindSafe(load)) {
                Ok(document) => worker.serve(document, &mut listener),
                Err(_) => listener.failed(),
            }
            worker.close();
            listener.closed();
        })?;
        Ok(LiveDocument(shared))
    }

    pub fn edit(&self, edits: Vec<Edit>, version: i32) {
        self.0.submit(|state| {
            state.edits.extend(edits);
            state.version = version;
        });
    }

    pub fn use_settings(&self, settings: Arc<Settings>) {
        self.0.submit(|state| state.settings = Some(settings));
    }

    pub fn handle(&self) -> Handle {
        Handle(self.0.clone())
    }
}

impl Drop for LiveDocument {
    fn drop(&mut self) {
        self.0.close();
    }
}

impl Handle {
    /// Returns a function that waits for a snapshot with every edit made up to now. It gives `None` once closed.
    pub fn snapshot(self) -> impl FnOnce() -> Option<Snapshot> {
        let wanted = self.0.lock().submitted;
        move || {
            let is_behind = |state: &mut State| {
                !state.closed && state.snapshot.as_ref().is_none_or(|(included, _)| *included < wanted)
            };
            let state = self.0.progress.wait_while(self.0.lock(), is_behind).unwrap_or_else(PoisonError::into_inner);
            state.snapshot.as_ref().map(|(_, snapshot)| snapshot.clone())
        }
    }

    /// Runs `job` on the document's thread, when it is next fully checked. It is dropped if that never happens.
    pub fn when_checked(&self, job: impl FnOnce(&Document) + Send + 'static) {
        let mut state = self.0.lock();
        if !state.closed {
            state.jobs.push_back(Box::new(job));
            self.0.work.notify_one();
        }
    }
}

impl Shared {
    fn serve(&self, mut document: Document, listener: &mut impl Listener) {
        let mut done = 0;
        loop {
            let is_idle = |state: &mut State| !state.closed && state.submitted == done && state.jobs.is_empty();
            let mut state = self.work.wait_while(self.lock(), is_idle).unwrap_or_else(PoisonError::into_inner);
            if state.closed {
                return;
            }
            if state.submitted == done {
                let job = state.jobs.pop_front();
                drop(state);
                _ = catch_unwind(AssertUnwindSafe(|| job.map(|job| job(&document))));
                continue;
            }
            let (edits, settings, version) = (std::mem::take(&mut state.edits), state.settings.take(), state.version);
            done = state.submitted;
            drop(state);
            // A panic here may leave the text behind the editor's, and then nothing said of it would be true.
            if catch_unwind(AssertUnwindSafe(|| document.edit(edits))).is_err() {
                return listener.failed();
            }
            let check = || {
                settings.into_iter().for_each(|settings| document.use_settings(settings));
                self.check(&mut document, done, version, listener);
            };
            if catch_unwind(AssertUnwindSafe(check)).is_err() {
                listener.failed();
                let snapshot = document.snapshot(false);
                document.use_settings(snapshot.settings.clone());
                self.offer(done, snapshot);
            }
        }
    }

    fn check(&self, document: &mut Document, submitted: u64, version: i32, listener: &mut impl Listener) {
        let (mut provisional, mut replaced) = (Some(document.snapshot(false)), None);
        document.plan(&mut || {
            provisional.take().into_iter().for_each(|snapshot| replaced = self.offer(submitted, snapshot))
        });
        let is_newest = |state: &State| !state.closed && state.submitted == submitted;
        let is_current = document.refresh(&|| !is_newest(&self.lock()));
        let old = self.offer(submitted, document.snapshot(is_current));
        if is_current {
            let movement = document.take_movement();
            listener.checked(document, &movement, version, &|publish| {
                let state = self.lock();
                if is_newest(&state) {
                    publish();
                }
            });
        }
        // Freeing the old results of a large network takes milliseconds, which the next edit should not wait for.
        if document.take_work().elements_analysed > FREED_APART_FROM {
            rayon::spawn(move || drop((old, replaced, provisional)));
        }
    }

    /// Returns the snapshot that it replaces, so that the caller can choose when to pay for freeing it.
    fn offer(&self, submitted: u64, snapshot: Snapshot) -> Option<(u64, Snapshot)> {
        let old = self.lock().snapshot.replace((submitted, snapshot));
        self.progress.notify_all();
        old
    }

    fn submit(&self, change: impl FnOnce(&mut State)) {
        let mut state = self.lock();
        if !state.closed {
            change(&mut state);
            state.submitted += 1;
            self.work.notify_one();
        }
    }

    fn close(&self) {
        let _old = std::mem::replace(&mut *self.lock(), State { closed: true, ..State::default() });
        self.work.notify_one();
        self.progress.notify_all();
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
