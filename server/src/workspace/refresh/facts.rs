//! The table of derived facts. A fact is about one instance, and remembers what it read.
//!
//! To add a kind of fact, implement [`Kind`] and give it a line in `facts!` below. It is then read at a load, outdated
//! by edits, read again in batches, and compared with a fresh load by the tests.

use super::dependencies::Dependencies;
use super::kind::{FileChange, Kind};
use super::{Derived, PARALLEL_FROM, grid, ids, parts, take_batch};
use crate::model::{EntityRef, Model, Read, Reader, Readers};
use crate::schema::{Class, ClassId};
use crate::workspace::{Settings, Use};
use rayon::prelude::*;
use std::collections::BTreeSet;
use std::fmt::Write;

macro_rules! facts {
    ($($field:ident: $kind:ty,)*) => {
        pub struct Facts {
            $(pub $field: Table<$kind>,)*
        }

        impl Facts {
            pub fn new(models: &[Model], settings: &Settings) -> Facts {
                Facts { $($field: Table::new(models, settings),)* }
            }

            pub fn backlog(&self) -> usize {
                0 $(+ self.$field.queue.stale.len())*
            }

            fn queues(&mut self) -> Vec<&mut Queue> {
                vec![$(&mut self.$field.queue,)*]
            }
        }

        impl Derived {
            /// Reads a batch of the first kind that has stale facts. Returns whether there was one.
            pub(super) fn derive_batch(&mut self, readers: &mut [Readers], models: &[Model], settings: &Settings) -> bool {
                $(self.derive(|facts| &mut facts.$field, readers, models, settings))||*
            }

            pub fn describe_facts(&self, text: &mut String) -> std::fmt::Result {
                $(for fact in <$kind>::stored(self) {
                    writeln!(text, "{} {fact:?}", stringify!($field))?;
                })*
                Ok(())
            }
        }
    };
}

// In the order that they are read, so a kind may rest on those above it.
facts! {
    ports: parts::Ports,
    elements: parts::Elements,
    shapes: parts::Shapes,
    features: grid::Features,
    subjects: ids::Subjects,
}

pub struct Table<K> {
    pub kind: K,
    queue: Queue,
}

/// Which facts of one kind are stale, and what makes them so.
struct Queue {
    stale: BTreeSet<EntityRef>,
    reads: Dependencies,
    /// [`Kind::is_about`], by the rank of the file and then by class.
    classes: Vec<Vec<bool>>,
    outdated_by: FileChange,
}

impl Facts {
    /// Outdates every fact about an instance of the file, in the kinds whose [`Kind::OUTDATED_BY`] is among `changes`.
    pub fn outdate_file(&mut self, model: &Model, changes: &[FileChange]) {
        let mut queues = self.queues();
        queues.retain(|queue| changes.contains(&queue.outdated_by));
        // Most instances are of no interest to any kind, and one lookup dismisses them.
        let is_tracked = |class: &Class| queues.iter().any(|queue| queue.is_about(model, class.id));
        let tracked: Vec<bool> = model.schema().classes().iter().map(is_tracked).collect();
        for definition in model.definitions().filter(|it| tracked.get(it.class.index()) == Some(&true)) {
            for queue in queues.iter_mut().filter(|queue| queue.is_about(model, definition.class)) {
                queue.stale.insert(definition.id);
            }
        }
    }

    /// Outdates the facts that made one of these reads, and those about an instance among them, which may be new.
    pub fn outdate_readers(&mut self, model: &Model, reads: impl Iterator<Item = Read>) {
        let mut queues = self.queues();
        for read in reads {
            for queue in &mut queues {
                queue.stale.extend(queue.reads.readers(read));
            }
            if let Read::Instance(id) = read
                && let Some(class) = model.class_of(id)
            {
                for queue in queues.iter_mut().filter(|queue| queue.is_about(model, class.id)) {
                    queue.stale.insert(id);
                }
            }
        }
    }
}

impl<K: Kind> Table<K> {
    fn new(models: &[Model], settings: &Settings) -> Self {
        let kind = K::new(models, settings);
        let classes = |model: &Model| model.schema().classes().iter().map(|it| kind.is_about(model, it)).collect();
        let queue = Queue {
            stale: BTreeSet::new(),
            reads: Dependencies::default(),
            classes: models.iter().map(classes).collect(),
            outdated_by: K::OUTDATED_BY,
        };
        Table { kind, queue }
    }

    pub fn outdate(&mut self, ids: impl IntoIterator<Item = EntityRef>) {
        self.queue.stale.extend(ids);
    }

    pub fn is_current(&self) -> bool {
        self.queue.stale.is_empty()
    }
}

impl Queue {
    fn is_about(&self, model: &Model, class: ClassId) -> bool {
        self.classes[model.file.index()].get(class.index()) == Some(&true)
    }
}

impl Derived {
    fn derive<K: Kind>(
        &mut self,
        table: fn(&mut Facts) -> &mut Table<K>,
        readers: &mut [Readers],
        models: &[Model],
        settings: &Settings,
    ) -> bool {
        let ids = take_batch(&mut table(&mut self.facts).queue.stale);
        let results = read_all(readers, &ids, |reader, id| {
            let fact = K::read(self, reader, id, settings);
            if fact.is_some() {
                // A reader records no read of a resource, yet a fact about one must go when the resource does.
                reader.class_of(id);
            }
            (fact, reader.take_reads())
        });
        for (&id, (fact, reads)) in ids.iter().zip(results) {
            if self.usage == Use::Editing {
                // An instance that has no fact may gain one by a change to what was read, unless it is gone.
                let is_gone = fact.is_none() && models[id.file.index()].class_of(id).is_none();
                table(&mut self.facts).queue.reads.set(id, if is_gone { &[] } else { &reads });
            }
            K::store(self, id, fact, models, settings);
        }
        !ids.is_empty()
    }
}

fn read_all<T: Send>(
    readers: &mut [Readers],
    ids: &[EntityRef],
    read: impl Fn(&Reader, EntityRef) -> T + Sync,
) -> Vec<T> {
    let read_share =
        |(readers, ids): (&mut Readers, &[EntityRef])| Vec::from_iter(ids.iter().map(|&id| read(readers.of(id), id)));
    if ids.len() < PARALLEL_FROM {
        return read_share((&mut readers[0], ids));
    }
    let share = ids.len().div_ceil(readers.len());
    readers.par_iter_mut().zip(ids.par_chunks(share)).flat_map_iter(read_share).collect()
}
