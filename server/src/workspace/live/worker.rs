//! The thread of a live document: it takes in what was submitted, checks it, and tells the listeners.

use super::{Checked, Listener, Shared, Slot, Source, State};
use crate::model::{FileId, FileTable};
use crate::step::input::Input;
use crate::workspace::{Document, Edit, Settings, Use};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, PoisonError};
use std::time::Instant;

/// Elements analysed.
const MIN_FREED_APART: usize = 2000;

struct Worker {
    shared: Arc<Shared>,
    document: Option<Document>,
    settings: Arc<Settings>,
    listeners: Vec<Option<Box<dyn Listener>>>,
    /// Since when a new text or new settings have been waiting for their first whole check.
    full_check_since: Option<Instant>,
}

pub(super) fn spawn(shared: Arc<Shared>, settings: Arc<Settings>) -> std::io::Result<()> {
    let listeners = shared.lock().slots.iter().map(|_| None).collect();
    let mut worker = Worker { shared, document: None, settings, listeners, full_check_since: None };
    std::thread::Builder::new().name("document".into()).spawn(move || {
        worker.serve();
        worker.shared.close();
        worker.document = None;
        worker.tell_one(|listener| listener.closed());
    })?;
    Ok(())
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
