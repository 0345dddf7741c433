//! Follows references, and remembers what it read so that an edit can tell which derived facts it outdates.
//!
//! Only reads of rooted instances are recorded. A resource (a point, a placement, a profile, a property) counts as
//! part of whatever refers to it: [`Model::with_dependents`] carries its change up to the rooted instances above.
//! So a fact that rests on a long chain of placements records one read, and results over resources can be cached.

use super::{Cause, Changes, EntityRef, Instance, Known, Model, Units, Value};
use crate::schema::{Class, ClassId};
use glam::DAffine3;
use rustc_hash::{FxHashMap, FxHashSet};
use std::any::Any;
use std::cell::{OnceCell, RefCell, RefMut};
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Read {
    /// The instance, or its absence.
    Instance(EntityRef),
    /// Which instances refer to this id.
    Referrers(EntityRef),
}

pub struct Reader<'a> {
    pub model: &'a Model,
    pub units: Units,
    reads: RefCell<Vec<Read>>,
    /// The instances read last, each in the slot that its id picks.
    recent: RefCell<Vec<Option<Arc<Instance>>>>,
    /// Long relationships, which every one of their members reads.
    long: RefCell<FxHashMap<EntityRef, Arc<Instance>>>,
    /// Of the placements that products are placed relative to, in world coordinates.
    pub placements: RefCell<FxHashMap<EntityRef, Known<DAffine3>>>,
    /// By UnitType.
    pub(super) assigned_units: RefCell<FxHashMap<String, Known<Vec<Arc<Instance>>>>>,
    /// By property set and the address of the names that were looked for in it, since thousands of elements can share a set.
    pub(super) named_properties: RefCell<NamedProperties>,
    /// For each type of result, a map from ids to that type.
    remembered: RefCell<Vec<Box<dyn Any + Send>>>,
}

type NamedProperties = FxHashMap<(EntityRef, usize), Vec<(usize, EntityRef)>>;

const RECENT_SLOTS: usize = 509;
const LONG_BYTES: usize = 1000;

impl<'a> Reader<'a> {
    pub fn new(model: &'a Model, units: Units) -> Self {
        Reader {
            model,
            units,
            reads: RefCell::default(),
            recent: RefCell::new(vec![None; RECENT_SLOTS]),
            long: RefCell::default(),
            placements: RefCell::default(),
            assigned_units: RefCell::default(),
            named_properties: RefCell::default(),
            remembered: RefCell::default(),
        }
    }

    /// Works something out once for an instance that thousands share. It must rest only on that instance, which the
    /// caller has read, and on the resources below it.
    pub fn remember<T: Clone + Send + 'static>(&self, id: EntityRef, work_out: impl FnOnce() -> T) -> T {
        if let Some(known) = self.remembered::<T>().get(&id) {
            return known.clone();
        }
        let value = work_out();
        self.remembered().insert(id, value.clone());
        value
    }

    fn remembered<T: Send + 'static>(&self) -> RefMut<'_, FxHashMap<EntityRef, T>> {
        RefMut::map(self.remembered.borrow_mut(), |maps| {
            if !maps.iter().any(|map| map.is::<FxHashMap<EntityRef, T>>()) {
                maps.push(Box::new(FxHashMap::<EntityRef, T>::default()));
            }
            maps.iter_mut().find_map(|map| map.downcast_mut()).expect("a map of this type is there")
        })
    }

    /// What was read since the last call, sorted.
    pub fn take_reads(&self) -> Box<[Read]> {
        let mut reads = self.reads.borrow_mut();
        reads.sort_unstable();
        reads.dedup();
        reads.drain(..).collect()
    }

    pub fn get(&self, id: EntityRef) -> Option<Arc<Instance>> {
        let instance = self.cached(id);
        if instance.as_ref().and_then(|instance| instance.class()).is_none_or(|class| class.is_rooted()) {
            self.reads.borrow_mut().push(Read::Instance(id));
        }
        instance
    }

    /// The class of a rooted instance, without parsing it.
    pub fn class_of(&self, id: EntityRef) -> Option<&'static Class> {
        self.reads.borrow_mut().push(Read::Instance(id));
        self.model.class_of(id)
    }

    /// The instance that a value refers to, if that exists and is of a class that may stand there.
    pub fn follow(&self, value: Value) -> Known<Arc<Instance>> {
        let target = self.get(value.reference()?).ok_or(value.damaged())?;
        let class = target.class().ok_or(Cause::Damaged.of(target.id))?;
        if value.attribute.is_some_and(|attribute| !attribute.accepts(class.id)) {
            return Err(value.damaged());
        }
        Ok(target)
    }

    pub fn follow_optional(&self, value: Value) -> Known<Option<Arc<Instance>>> {
        value.optional()?.map(|value| self.follow(value)).transpose()
    }

    pub fn follow_all(&self, list: Value) -> Known<Vec<Arc<Instance>>> {
        list.items()?.map(|item| self.follow(item)).collect()
    }

    /// The relationships of `class` that name `target` in `attribute`, by ascending id. One that mentions the target
    /// but is too damaged to tell how, or has a misspelt class, is an error in its place.
    pub fn relationships(
        &self,
        target: EntityRef,
        class: &'static str,
        attribute: &'static str,
    ) -> impl Iterator<Item = Known<Arc<Instance>>> {
        self.reads.borrow_mut().push(Read::Referrers(target));
        let schema = self.model.schema();
        self.model.references_to(target).filter_map(move |reference| {
            let damaged = Cause::Damaged.of(reference.source);
            if ClassId::UNKNOWN == { reference.source_class } {
                let source = self.get(reference.source)?;
                let written = source
                    .parsed
                    .tree
                    .records()
                    .next()
                    .map(|record| source.parsed.tree.name_span(record).of(&source.text));
                return written
                    .is_none_or(|written| {
                        crate::base::words::nearest(written, [class]).is_some()
                            || class.to_ascii_uppercase().starts_with(written)
                    })
                    .then_some(Err(damaged));
            }
            match reference.attribute(schema) {
                _ if !schema.class(reference.source_class)?.is(class) => None,
                // The source is recorded even if it is a resource, since nothing that is read refers to it.
                Some(holder) => (holder.name == attribute)
                    .then(|| self.class_of(reference.source).and(self.get(reference.source)).ok_or(damaged)),
                None => Some(Err(damaged)),
            }
        })
    }

    /// What stands at the `other` end of each such relationship.
    pub fn related(
        &self,
        target: EntityRef,
        class: &'static str,
        attribute: &'static str,
        other: &'static str,
    ) -> impl Iterator<Item = Known<Arc<Instance>>> {
        self.relationships(target, class, attribute).map(move |relationship| self.follow(relationship?.get(other)))
    }

    fn cached(&self, id: EntityRef) -> Option<Arc<Instance>> {
        let mut recent = self.recent.borrow_mut();
        let slot = &mut recent[id.id.number() as usize % RECENT_SLOTS];
        if slot.as_ref().is_some_and(|instance| instance.id == id) {
            return slot.clone();
        }
        if let Some(long) = self.long.borrow().get(&id) {
            return Some(long.clone());
        }
        let instance = Arc::new(self.model.instance(id)?);
        if instance.text.len() < LONG_BYTES {
            *slot = Some(instance.clone());
        } else if instance.is("IfcRoot") {
            self.long.borrow_mut().insert(id, instance.clone());
        }
        Some(instance)
    }
}

/// A reader for each file of a building, each with that file's units. Positions come out in the common frame.
pub struct Readers<'a>(Vec<(&'a Model, OnceCell<Reader<'a>>)>);

impl<'a> Readers<'a> {
    pub fn new(models: &'a [Model]) -> Self {
        Readers(models.iter().map(|model| (model, OnceCell::new())).collect())
    }

    /// The reader of the file that an id of the graph is in.
    pub fn of(&self, id: EntityRef) -> &Reader<'a> {
        let (model, reader) = &self.0[id.file.index()];
        reader.get_or_init(|| Reader::new(model, Units::read(model)))
    }
}

impl Model {
    /// The rewritten instances, and all that rest on them up to the first rooted one on each path.
    /// `grown` hears how many there are so far.
    pub fn with_dependents(&self, changes: &Changes, grown: &mut dyn FnMut(usize)) -> FxHashSet<EntityRef> {
        let is_resource = |id: EntityRef| self.class_of(id).is_none_or(|class| !class.is_rooted());
        // Everything refers to the owner history, and nothing is derived from it.
        let passes_on = |id: &EntityRef| self.class_of(*id).is_none_or(|class| class.name != "IfcOwnerHistory");
        let mut changed: FxHashSet<EntityRef> = changes.rewritten.iter().map(|&id| self.entity(id)).collect();
        // Whoever reads a rooted or absent instance records that, unless the result is cached with a resource's.
        let holders = changes
            .redefined
            .iter()
            .flat_map(|&id| self.references_to(self.entity(id)))
            .map(|reference| reference.source);
        let mut pending: Vec<EntityRef> = holders
            .filter(|&holder| is_resource(holder))
            .chain(changes.resources.iter().map(|&id| self.entity(id)))
            .filter(passes_on)
            .collect();
        let mut visited: FxHashSet<EntityRef> = pending.iter().copied().collect();
        while let Some(id) = pending.pop() {
            for source in self.references_to(id).map(|reference| reference.source) {
                changed.insert(source);
                grown(changed.len());
                if is_resource(source) && passes_on(&source) && visited.insert(source) {
                    pending.push(source);
                }
            }
        }
        changed
    }
}
