//! What an instance has of a facet, and whether that meets a requirement.

use super::Cardinality;
use crate::model::EntityRef;

/// What there is of a facet. With nothing in it, the facet's subject is absent.
#[derive(Default)]
pub struct FacetResult {
    pub matching: Option<FacetMatch>,
    /// Something that should match and does not.
    pub different: Option<FacetMatch>,
    /// A place where it is unset, such as a property set that lacks the property.
    pub lacking: Option<FacetMatch>,
}

/// Something of the subject's that a facet is about.
pub struct FacetMatch {
    pub words: String,
    /// The instance that holds it.
    pub holder: EntityRef,
}

/// Of the things that were found in place of the right one, how many are named.
const MAX_NAMED: usize = 4;

impl FacetResult {
    pub fn satisfies(&self, cardinality: Cardinality) -> bool {
        match cardinality {
            Cardinality::Required => self.matching.is_some() && self.different.is_none() && self.lacking.is_none(),
            Cardinality::Optional => self.different.is_none(),
            Cardinality::Prohibited => self.matching.is_none(),
        }
    }

    /// What speaks against a requirement that it does not satisfy. `None` if nothing is there at all.
    pub fn against(&self, cardinality: Cardinality) -> Option<&FacetMatch> {
        if cardinality == Cardinality::Prohibited {
            self.matching.as_ref()
        } else {
            self.different.as_ref().or(self.lacking.as_ref())
        }
    }

    /// For a facet that any one of several things can meet. Each is whether it matches, its holder and its words.
    pub(super) fn any_of<W: FnOnce() -> String>(
        candidates: impl IntoIterator<Item = (bool, EntityRef, W)>,
    ) -> FacetResult {
        let mut others = Vec::new();
        for (is_match, holder, words) in candidates {
            if is_match {
                return FacetResult { matching: Some(FacetMatch { words: words(), holder }), ..FacetResult::default() };
            }
            others.push((holder, words));
        }
        let (first, more) = (others.first().map(|other| other.0), others.len().saturating_sub(MAX_NAMED));
        let named = others.into_iter().take(MAX_NAMED).map(|(_, words)| words());
        let words = named.chain((more > 0).then(|| format!("{more} more"))).collect::<Vec<_>>().join(", ");
        FacetResult { different: first.map(|holder| FacetMatch { words, holder }), ..FacetResult::default() }
    }
}
