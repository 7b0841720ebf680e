//! The watched directories, their versions, and which of them changed recently.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::version::{Verified, Version};

/// Past this many changed directories, looking at the version of each is cheaper than searching a list of them.
const MAX_RECENT: usize = 256;

/// What the holders of a watch read without a lock.
#[derive(Default)]
pub(super) struct Versions {
    /// Unset once the watch has ended.
    pub latest: Verified,
    /// The version that the last creation, removal or rename of an entry led to.
    pub of_names: Verified,
}

pub(super) struct Watched {
    pub location: PathBuf,
    pub versions: Arc<Versions>,
    pub holders: usize,
    /// It is known by more than one location, after a move or through a bind mount.
    is_aliased: bool,
}

#[derive(Default)]
pub(super) struct Table {
    /// By the number that the kernel gave the watch.
    pub watched: FxHashMap<i32, Watched>,
    last_version: u64,
    /// The directories whose versions advanced after `recent_since`, each with its latest.
    recent: FxHashMap<PathBuf, Version>,
    recent_since: u64,
}

impl Table {
    /// Adds a holder to the watch `number`, which may be new.
    pub fn hold(&mut self, number: i32, location: &Path) -> Arc<Versions> {
        let watched = self.watched.entry(number).or_insert_with(|| {
            self.last_version += 1;
            let latest = Verified::new(Some(Version(self.last_version)));
            let versions = Arc::new(Versions { latest, of_names: Verified::default() });
            Watched { location: location.to_owned(), versions, holders: 0, is_aliased: false }
        });
        if watched.location.as_os_str() != location {
            (watched.location, watched.is_aliased) = (location.to_owned(), true);
        }
        watched.holders += 1;
        Arc::clone(&watched.versions)
    }

    pub fn end(&mut self, number: i32) {
        self.advance(number, false);
        if let Some(ended) = self.watched.remove(&number) {
            ended.versions.latest.set(None);
        }
    }

    pub fn advance(&mut self, number: i32, names_changed: bool) {
        let Some(watched) = self.watched.get(&number) else { return };
        self.last_version += 1;
        let version = Version(self.last_version);
        if names_changed {
            watched.versions.of_names.set(Some(version));
        }
        watched.versions.latest.set(Some(version));
        if watched.is_aliased || self.recent.len() >= MAX_RECENT {
            self.forget_recent();
        } else {
            self.recent.insert(watched.location.clone(), version);
        }
    }

    pub fn advance_all(&mut self) {
        for watched in self.watched.values() {
            self.last_version += 1;
            watched.versions.latest.set(Some(Version(self.last_version)));
        }
        self.forget_recent();
    }

    pub fn location(&self, number: i32) -> Option<&Path> {
        self.watched.get(&number).map(|watched| watched.location.as_path())
    }

    pub fn last_version(&self) -> Version {
        Version(self.last_version)
    }

    /// The directories whose versions have advanced since `last` was the latest, if that is still known.
    pub fn changed_since(&self, last: Version) -> Option<Vec<PathBuf>> {
        let changed = self.recent.iter().filter(|(_, version)| **version > last).map(|(location, _)| location.clone());
        (last.0 >= self.recent_since).then(|| changed.collect())
    }

    fn forget_recent(&mut self) {
        self.recent.clear();
        self.recent_since = self.last_version;
    }
}
