//! Finds the building of a file by its URI. No guard leaves a method, so a caller cannot hold one by mistake.

use super::building::{Building, Member};
use super::uris::UriKey;
use crate::workspace::Handle;
use dashmap::DashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use tower_lsp_server::ls_types::Uri;

#[derive(Default)]
pub struct Registry {
    /// Several federations may list one file. Both lists have the oldest building first.
    by_uri: DashMap<UriKey, Vec<Membership>>,
    buildings: Mutex<Vec<Arc<Building>>>,
}

/// A file in one building.
#[derive(Clone)]
pub struct Membership {
    pub building: Arc<Building>,
    pub rank: usize,
}

impl Membership {
    pub fn member(&self) -> Member {
        self.building.member(self.rank)
    }

    pub fn update<T>(&self, change: impl FnOnce(&mut Member) -> T) -> T {
        self.building.update_member(self.rank, change)
    }

    pub fn handle(&self) -> Handle {
        self.building.document.handle(self.rank)
    }
}

impl Registry {
    /// Of two buildings that list a file, the older speaks for it.
    pub fn find(&self, uri: &Uri) -> Option<Membership> {
        self.by_uri.get(&UriKey::of(uri))?.first().cloned()
    }

    pub fn find_all(&self, uri: &Uri) -> Vec<Membership> {
        self.by_uri.get(&UriKey::of(uri)).map_or_else(Vec::new, |all| all.clone())
    }

    pub fn buildings(&self) -> Vec<Arc<Building>> {
        self.list().clone()
    }

    pub fn insert(&self, building: Building) {
        let building = Arc::new(building);
        for (rank, member) in building.members().iter().enumerate() {
            self.link(&member.uri, Membership { building: building.clone(), rank });
        }
        self.list().push(building);
    }

    pub fn remove(&self, building: &Arc<Building>) {
        for member in building.members() {
            self.unlink(&member.uri, building);
        }
        self.list().retain(|other| !Arc::ptr_eq(other, building));
    }

    /// Returns the old member, which may have reached the same file by another path.
    pub fn replace(&self, membership: &Membership, new: Member) -> Member {
        let old = membership.update(|member| std::mem::replace(member, new.clone()));
        if UriKey::of(&old.uri) != UriKey::of(&new.uri) {
            self.unlink(&old.uri, &membership.building);
            self.link(&new.uri, membership.clone());
        }
        old
    }

    fn link(&self, uri: &Uri, membership: Membership) {
        self.by_uri.entry(UriKey::of(uri)).or_default().push(membership);
    }

    fn unlink(&self, uri: &Uri, building: &Arc<Building>) {
        let key = UriKey::of(uri);
        if let Some(mut all) = self.by_uri.get_mut(&key) {
            all.retain(|membership| !Arc::ptr_eq(&membership.building, building));
        }
        self.by_uri.remove_if(&key, |_, all| all.is_empty());
    }

    fn list(&self) -> MutexGuard<'_, Vec<Arc<Building>>> {
        self.buildings.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
