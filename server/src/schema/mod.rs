//! What each release of IFC declares: classes, attributes, types and deprecations.

mod catalog;
mod deprecated;
pub mod express;
mod table;

pub use catalog::{Fit, Release, header_schema};
pub use deprecated::Deprecation;

use rustc_hash::FxHashMap;

/// Loaded once and kept for the life of the process, so that its parts can be held by plain reference.
pub struct Schema {
    pub name: &'static str,
    /// Every class is followed by its descendants, so [`Family`] is a range.
    classes: Vec<Class>,
    by_keyword: Keywords<ClassId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ClassId(u16);

impl ClassId {
    /// A name that the schema does not declare.
    pub const UNKNOWN: ClassId = ClassId(u16::MAX);

    /// Its index in [`Schema::classes`].
    pub fn index(self) -> usize {
        self.0.into()
    }
}

/// A class and its descendants.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Family {
    first: ClassId,
    last: ClassId,
}

impl Family {
    const EMPTY: Family = Family { first: ClassId(1), last: ClassId(0) };

    #[inline]
    pub fn contains(self, class: ClassId) -> bool {
        self.first <= class && class <= self.last
    }
}

pub struct Class {
    pub id: ClassId,
    pub name: &'static str,
    pub is_abstract: bool,
    pub family: Family,
    /// From the topmost ancestor down to this class.
    pub lineage: Vec<&'static str>,
    /// Inherited ones first, as in a STEP record.
    pub attributes: Vec<Attribute>,
    pub inherited_attributes: usize,
    /// Only those that limit how many instances may refer to this one.
    pub inverses: Vec<Inverse>,
    pub deprecation: Option<Deprecation>,
    /// Looked up once, since every instance of a file needs them.
    pub global_id: Option<usize>,
    pub predefined_type: Option<usize>,
}

#[derive(Clone)]
pub struct Attribute {
    pub name: &'static str,
    pub optional: bool,
    /// Computed in this class, and so written `*`.
    pub derived: bool,
    pub ty: &'static Type,
    /// The type as the schema spells it.
    pub type_label: &'static str,
    /// What a reference in it may point to.
    pub targets: &'static [Family],
    pub deprecation: Option<Deprecation>,
}

#[derive(Clone, Copy)]
pub struct Inverse {
    pub name: &'static str,
    pub source: Family,
    pub source_name: &'static str,
    pub attribute: u8,
    pub bounds: Bounds,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub min: u32,
    pub max: Option<u32>,
}

/// Defined types are resolved to what they are made of.
pub enum Type {
    Integer,
    Real,
    Number,
    String,
    Binary,
    /// BOOLEAN and LOGICAL too.
    Enumeration {
        name: &'static str,
        values: Vec<&'static str>,
    },
    Entity {
        name: &'static str,
        family: Family,
    },
    Select {
        name: &'static str,
        families: Vec<Family>,
        typed: Keywords<(&'static str, &'static Type)>,
    },
    Aggregate {
        bounds: Bounds,
        item: &'static Type,
        optional_items: bool,
    },
    /// A type that cannot be checked, such as one that contains itself.
    Any,
}

/// Finds names in any case, fastest in the upper case that files use.
#[derive(Clone)]
pub struct Keywords<T>(FxHashMap<Box<str>, T>);

impl<T: Copy> Keywords<T> {
    #[inline]
    pub fn get(&self, name: &str) -> Option<T> {
        self.0.get(name).or_else(|| self.0.get(name.to_ascii_uppercase().as_str())).copied()
    }

    pub fn values(&self) -> impl Iterator<Item = T> {
        self.0.values().copied()
    }
}

impl<'a, T> FromIterator<(&'a str, T)> for Keywords<T> {
    fn from_iter<I: IntoIterator<Item = (&'a str, T)>>(items: I) -> Self {
        Keywords(items.into_iter().map(|(name, item)| (name.to_ascii_uppercase().into(), item)).collect())
    }
}

impl Schema {
    #[inline]
    pub fn class(&self, id: ClassId) -> Option<&Class> {
        self.classes.get(usize::from(id.0))
    }

    #[inline]
    pub fn class_named(&self, name: &str) -> Option<&Class> {
        self.class(self.by_keyword.get(name)?)
    }

    /// Empty if the schema has no such class.
    pub fn family(&self, name: &str) -> Family {
        self.class_named(name).map_or(Family::EMPTY, |class| class.family)
    }

    pub fn classes(&self) -> &[Class] {
        &self.classes
    }
}

impl Class {
    /// Whether this is the named class or descends from it.
    #[inline]
    pub fn is(&self, name: &str) -> bool {
        self.lineage.contains(&name)
    }

    #[inline]
    pub fn position(&self, attribute: &str) -> Option<usize> {
        self.attributes.iter().position(|candidate| candidate.name == attribute)
    }

    pub fn is_rooted(&self) -> bool {
        self.global_id.is_some()
    }
}

impl PartialEq for Class {
    fn eq(&self, other: &Class) -> bool {
        std::ptr::eq(self, other)
    }
}

impl std::fmt::Debug for Class {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name)
    }
}

impl Attribute {
    /// An unknown class, and an attribute that takes no references, are each a fault of their own.
    #[inline]
    pub fn accepts(&self, class: ClassId) -> bool {
        self.targets.iter().any(|family| family.contains(class)) || class == ClassId::UNKNOWN || self.targets.is_empty()
    }
}

impl Type {
    /// The values of an enumeration; none for any other type.
    pub fn values(&self) -> &[&'static str] {
        match self {
            Type::Enumeration { values, .. } => values,
            _ => &[],
        }
    }

    /// The type of the items of a list, however deeply nested.
    pub fn innermost(&self) -> &Type {
        match self {
            Type::Aggregate { item, .. } => item.innermost(),
            other => other,
        }
    }
}

impl Bounds {
    #[inline]
    pub fn admit(self, count: usize) -> bool {
        count >= self.min as usize && self.max.is_none_or(|max| count <= max as usize)
    }
}

impl std::fmt::Display for Bounds {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match (self.min, self.max) {
            (min, None) => write!(f, "at least {min}"),
            (min, Some(max)) if min == max => write!(f, "exactly {min}"),
            (0, Some(max)) => write!(f, "at most {max}"),
            (min, Some(max)) => write!(f, "{min} to {max}"),
        }
    }
}
