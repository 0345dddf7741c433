//! One settings file may serve many models, and a key of it is unused only if it matches in none.

use super::job::{Job, is_stdin};
use crate::workspace::Settings;
use std::collections::BTreeMap;
use std::sync::Arc;

/// Leaves the last model of each settings file to report the keys that the others do not use. Those others are read
/// here as well, until no key is left.
pub fn watch_keys_once(jobs: &mut [Job]) {
    let mut sharers: BTreeMap<*const Settings, Vec<&mut Job>> = BTreeMap::new();
    for job in jobs.iter_mut().filter(|job| !job.settings.keys.watched.is_empty()) {
        sharers.entry(Arc::as_ptr(&job.settings)).or_default().push(job);
    }
    for mut jobs in sharers.into_values() {
        // Standard input can be read only once.
        jobs.sort_by_key(|job| job.members.iter().any(|member| is_stdin(&member.path)));
        let Some((last, others)) = jobs.split_last_mut() else { continue };
        let mut settings = Settings::clone(&last.settings);
        let mut watched = std::mem::take(&mut settings.keys.watched);
        let silent = Arc::new(settings.clone());
        for job in others {
            // A model that cannot be read is complained of when its own turn comes.
            if !watched.is_empty()
                && let Ok(document) = job.open()
            {
                let unused = document.snapshot(true).unused_settings;
                watched.retain(|key| unused.iter().any(|unused| unused.path == key.path));
            }
            job.settings = silent.clone();
        }
        settings.keys.watched = watched;
        settings.keys.told_in = last.asked().next().map_or(0, |(rank, _)| rank);
        last.settings = Arc::new(settings);
    }
}
