//! The building by storey and by system. Every heading counts all of its members, and lists as many as there is room for.

use super::excerpt::Excerpt;
use super::symbol::{Symbol, SymbolKind};
use crate::model::{EntityRef, Model, Reference};
use crate::schema::Class;
use rustc_hash::FxHashSet;
use std::collections::{BTreeMap, VecDeque};

/// Places or systems, with their headings. Those beyond are listed as members, without their contents.
const MAX_BRANCHES: usize = 1000;
const MAX_MEMBERS: usize = 3000;
const MAX_LEVELS: usize = 12;

/// Products that are not meant to be in a storey.
const UNCONTAINED: [&str; 4] = ["IfcPort", "IfcFeatureElement", "IfcStructuralItem", "IfcStructuralActivity"];

/// Relationships, each with the attribute of the holder.
type Holding = [(&'static str, &'static str)];
const SPATIAL: &Holding =
    &[("IfcRelAggregates", "RelatingObject"), ("IfcRelContainedInSpatialStructure", "RelatingStructure")];
const GROUPING: &Holding = &[("IfcRelAssignsToGroup", "RelatingGroup")];

/// A place or a system with its contents, or a heading of the top level.
struct Branch {
    title: Title,
    level: usize,
    branches: Vec<usize>,
    /// By class.
    members: BTreeMap<&'static str, Vec<EntityRef>>,
}

enum Title {
    Instance(EntityRef),
    Heading(&'static str),
}

struct Outline<'a> {
    model: &'a Model,
    branches: Vec<Branch>,
    opened: FxHashSet<EntityRef>,
}

pub fn outline(model: &Model) -> Vec<Symbol> {
    let classes = model.schema().classes();
    let (kinds, mut class_counts) = (Vec::from_iter(classes.iter().map(SymbolKind::of)), vec![None; classes.len()]);
    let is_listed = |class: &Class| class.is("IfcProduct") && !UNCONTAINED.iter().any(|name| class.is(name));
    let listed: Vec<bool> = classes.iter().map(is_listed).collect();
    let [mut spatial, mut systems, mut types, mut products] = [const { Vec::new() }; 4];
    for definition in model.definitions() {
        let (id, index) = (definition.id, definition.class.index());
        let Some(tally) = class_counts.get_mut(index) else { continue };
        tally.get_or_insert((id, 0)).1 += 1;
        match kinds[index] {
            SymbolKind::Spatial => spatial.push(id),
            SymbolKind::System => systems.push(id),
            SymbolKind::Type => types.push(id),
            _ if listed[index] => products.push(id),
            _ => {}
        }
    }
    let holding = Holders::new(model);
    spatial.retain(|&id| !holding.hold(model, id));
    products.retain(|&id| !holding.hold(model, id));

    let mut outline = Outline { model, branches: Vec::new(), opened: FxHashSet::default() };
    let sections = [
        outline.section("Spatial structure", spatial, Some((SymbolKind::Spatial, SPATIAL))),
        outline.section("Systems and groups", systems, Some((SymbolKind::System, GROUPING))),
        outline.section("Not in the spatial structure", products, None),
        outline.section("Types", types, None),
    ];
    let mut budget =
        MemberBudget::for_lists(outline.branches.iter().flat_map(|branch| branch.members.values()).map(Vec::len));
    let [spatial, others @ ..] = sections.map(|section| outline.symbol(section, &mut budget));
    let projects = spatial.into_iter().flat_map(|heading| heading.children);
    projects.chain(others.into_iter().flatten()).chain(by_class(model, &class_counts)).collect()
}

impl Outline<'_> {
    /// Opens the members of one kind, level by level, so that every storey comes before any room.
    fn section(
        &mut self,
        title: &'static str,
        members: Vec<EntityRef>,
        opens: Option<(SymbolKind, &Holding)>,
    ) -> usize {
        let (model, section) = (self.model, self.push(Title::Heading(title), 0));
        let (mut pending, mut spent) = (VecDeque::from([(section, Some(members))]), 0);
        while let Some((at, given)) = pending.pop_front() {
            let members = match (given, &self.branches[at].title, opens) {
                (None, &Title::Instance(holder), Some((_, holding))) => held_by(model, holder, holding),
                (given, ..) => given.unwrap_or_default(),
            };
            for (id, class) in members.into_iter().filter_map(|id| Some((id, model.class_of(id)?))) {
                let level = self.branches[at].level + 1;
                // Each one that is opened will bring a few headings.
                let has_room = spent + 4 * pending.len() < MAX_BRANCHES && level <= MAX_LEVELS;
                if has_room && opens.is_some_and(|(kind, _)| kind == SymbolKind::of(class)) && self.opened.insert(id) {
                    let branch = self.push(Title::Instance(id), level);
                    self.branches[at].branches.push(branch);
                    pending.push_back((branch, None));
                } else if !class.is("IfcPort") {
                    self.branches[at].members.entry(class.name).or_default().push(id);
                }
            }
            spent += 1 + self.branches[at].members.len();
        }
        section
    }

    fn push(&mut self, title: Title, level: usize) -> usize {
        self.branches.push(Branch { title, level, branches: Vec::new(), members: BTreeMap::new() });
        self.branches.len() - 1
    }

    fn symbol(&self, at: usize, budget: &mut MemberBudget) -> Option<Symbol> {
        let Branch { title, branches, members, .. } = &self.branches[at];
        let mut children: Vec<Symbol> = branches.iter().filter_map(|&branch| self.symbol(branch, budget)).collect();
        for (class, ids) in members {
            let shown = budget.take(ids.len());
            let detail = match shown {
                _ if shown == ids.len() || shown == 0 => ids.len().to_string(),
                _ => format!("{}, of which {shown} are listed", ids.len()),
            };
            let listed = ids[..shown].iter().filter_map(|&id| Symbol::of(self.model, id)).collect();
            children.extend(heading(self.model, class, detail, ids[0], listed));
        }
        match *title {
            Title::Instance(id) => Some(Symbol { children, ..Symbol::of(self.model, id)? }),
            Title::Heading(name) => {
                let count = branches.len() + members.values().map(Vec::len).sum::<usize>();
                heading(self.model, name, count.to_string(), children.first()?.id, children)
            }
        }
    }
}

/// Shares out [`MAX_MEMBERS`], so that short lists are whole and long ones equally long.
struct MemberBudget {
    each: usize,
    /// What is left over, for one more member in the first of the long lists.
    spare: usize,
}

impl MemberBudget {
    fn for_lists(lengths: impl Iterator<Item = usize>) -> MemberBudget {
        let mut lengths: Vec<usize> = lengths.collect();
        lengths.sort_unstable();
        let mut left = MAX_MEMBERS;
        for (index, &length) in lengths.iter().enumerate() {
            let lists = lengths.len() - index;
            if length > left / lists {
                return MemberBudget { each: left / lists, spare: left % lists };
            }
            left -= length;
        }
        MemberBudget { each: usize::MAX, spare: 0 }
    }

    fn take(&mut self, length: usize) -> usize {
        let extra = usize::from(length > self.each && self.spare > 0);
        self.spare -= extra;
        length.min(self.each) + extra
    }
}

/// For each class of relationship, the attribute through which it makes a product part of something else.
struct Holders(Vec<Option<usize>>);

impl Holders {
    fn new(model: &Model) -> Holders {
        let attribute = |class: &Class| match class.name {
            "IfcRelContainedInSpatialStructure" => class.position("RelatedElements"),
            "IfcRelAggregates" | "IfcRelNests" => class.position("RelatedObjects"),
            _ => None,
        };
        Holders(model.schema().classes().iter().map(attribute).collect())
    }

    fn hold(&self, model: &Model, id: EntityRef) -> bool {
        model.references_to(id).any(|reference| {
            let position = self.0.get({ reference.source_class }.index()).copied().flatten();
            // A relationship that is being typed must not make a whole storey seem lost.
            position.is_some_and(|position| position == usize::from(reference.position) || !reference.is_placed())
        })
    }
}

fn held_by(model: &Model, holder: EntityRef, holding: &Holding) -> Vec<EntityRef> {
    let schema = model.schema();
    let holds = |reference: &Reference| {
        let (class, attribute) = (schema.class(reference.source_class), reference.attribute(schema));
        class.zip(attribute).is_some_and(|(class, attribute)| {
            holding.iter().any(|&(relationship, name)| attribute.name == name && class.is(relationship))
        })
    };
    let mut members = Vec::new();
    for reference in model.references_to(holder).filter(holds) {
        let Some(statement) = model.text.statements().find(reference.source.id) else { continue };
        let relationship = Excerpt::whole(model, &statement);
        // Its members are its only list.
        let lists = relationship.argument_spans().filter(|span| span.of(&relationship.text).starts_with('('));
        for list in lists {
            let inside = relationship.references().filter(|(_, span)| list.start < span.start && span.end < list.end);
            members.extend(inside.map(|(id, _)| id));
        }
    }
    members.sort_unstable();
    members.dedup();
    members
}

/// `class_counts` has the first instance and the count of each class.
fn by_class(model: &Model, class_counts: &[Option<(EntityRef, usize)>]) -> Option<Symbol> {
    let classes = model.schema().classes().iter().zip(class_counts);
    let mut counts: Vec<Symbol> = classes
        .filter_map(|(class, tally)| {
            tally.and_then(|(first, count)| heading(model, class.name, count.to_string(), first, Vec::new()))
        })
        .collect();
    counts.sort_by(|a, b| a.name.cmp(&b.name));
    heading(model, "Instances by class", model.instance_count().to_string(), counts.first()?.id, counts)
}

fn heading(model: &Model, name: &str, detail: String, first: EntityRef, children: Vec<Symbol>) -> Option<Symbol> {
    Some(Symbol { name: name.into(), detail, kind: SymbolKind::Heading, children, ..Symbol::of(model, first)? })
}
