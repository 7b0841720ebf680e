//! What lets `'live'` skip the stamps: a version for each watched directory, which moves when anything in it changes.
//!
//! Read a version, then look at the disk. For as long as the version is the same after [`Watcher::catch_up`], what was
//! seen still holds. No thread is involved: events wait in the kernel until the next call.

mod arrivals;
mod version;

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use self::arrivals::Arrivals;
use self::version::NO_VERSION;
pub(crate) use self::version::{Verified, Version};
use crate::sys::{self, Event, Events, Links, OpenDir};
use crate::util::prefetch::prefetch;

/// Past this many invalidations between two calls, checking every stamp is the cheaper way.
const MAX_DOUBTS: usize = 64;

/// Past this many changed directories, looking at the version of each is the cheaper way.
const MAX_RECENT: usize = 256;

/// A share in the watch on one directory. The last one to be dropped ends the watch.
pub(crate) struct Watch {
    watcher: Arc<Watcher>,
    number: i32,
    version: Arc<AtomicU64>,
}

impl Watch {
    pub fn prefetch(&self) {
        prefetch(&*self.version);
    }

    /// `None` once the watch has ended.
    pub fn version(&self) -> Option<Version> {
        Some(self.version.load(Ordering::Acquire)).filter(|&version| version != NO_VERSION).map(Version)
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        let mut state = self.watcher.state.lock();
        let Some(watched) = state.watched.get_mut(&self.number) else { return };
        watched.shares -= 1;
        if watched.shares == 0 {
            state.watched.remove(&self.number);
            self.watcher.events().inspect(|events| events.unwatch(self.number));
        }
    }
}

struct Watched {
    location: PathBuf,
    version: Arc<AtomicU64>,
    shares: usize,
    /// Listings know it by more than one location, after a move or through a bind mount.
    is_aliased: bool,
}

#[derive(Default)]
struct State {
    /// By the number that the kernel gave the watch.
    watched: FxHashMap<i32, Watched>,
    last_version: u64,
    /// The directories whose versions moved after `horizon`, each with its latest.
    recent: FxHashMap<PathBuf, u64>,
    /// Which directories changed up to this version is forgotten.
    horizon: u64,
}

impl State {
    fn bump(&mut self, number: i32) {
        let Some(watched) = self.watched.get(&number) else { return };
        self.last_version += 1;
        watched.version.store(self.last_version, Ordering::Release);
        if watched.is_aliased || self.recent.len() >= MAX_RECENT {
            self.forget_recent();
        } else {
            self.recent.insert(watched.location.clone(), self.last_version);
        }
    }

    fn bump_all(&mut self) {
        for watched in self.watched.values() {
            self.last_version += 1;
            watched.version.store(self.last_version, Ordering::Release);
        }
        self.forget_recent();
    }

    fn forget_recent(&mut self) {
        self.recent.clear();
        self.horizon = self.last_version;
    }
}

pub(crate) struct Watcher {
    events: OnceLock<Option<Events>>,
    max_watches: usize,
    limit: OnceLock<usize>,
    state: Mutex<State>,
    /// Paths that a caller invalidated, which may have changed in a way that raises no event.
    doubts: Mutex<Vec<PathBuf>>,
}

impl Watcher {
    pub fn new(max_watches: usize) -> Arc<Self> {
        Arc::new(Self {
            events: OnceLock::new(),
            max_watches,
            limit: OnceLock::new(),
            state: Mutex::default(),
            doubts: Mutex::default(),
        })
    }

    fn events(&self) -> Option<&Events> {
        self.events.get_or_init(Events::open).as_ref()
    }

    pub fn watch_count(&self) -> usize {
        self.state.lock().watched.len()
    }

    /// `None` where events cannot be had or trusted.
    pub fn watch(self: &Arc<Self>, location: &Path, dir: &OpenDir) -> Option<Watch> {
        let events = self.events().filter(|_| sys::keeps_stamps(location))?;
        // Held across the system call, so that no event or release can come between it and the table.
        let state = &mut *self.state.lock();
        if state.watched.len()
            >= *self.limit.get_or_init(|| self.max_watches.min(Events::user_limit().unwrap_or(usize::MAX) / 2))
        {
            return None;
        }
        let number = events.watch(dir)?;
        let watched = state.watched.entry(number).or_insert_with(|| {
            state.last_version += 1;
            Watched {
                location: location.to_owned(),
                version: Arc::new(state.last_version.into()),
                shares: 0,
                is_aliased: false,
            }
        });
        if watched.location.as_os_str() != location {
            (watched.location, watched.is_aliased) = (location.to_owned(), true);
        }
        watched.shares += 1;
        Some(Watch { watcher: Arc::clone(self), number, version: Arc::clone(&watched.version) })
    }

    /// Makes the next [`Self::catch_up`] treat `path` as changed.
    pub fn doubt(&self, path: &Path) {
        let mut doubts = self.doubts.lock();
        if doubts.len() <= MAX_DOUBTS {
            doubts.push(path.to_owned());
        }
    }

    /// Moves the version of every directory in which something has changed by now.
    pub fn catch_up(&self) {
        let state = &mut *self.state.lock();
        let doubts = std::mem::take(&mut *self.doubts.lock());
        let Some(Some(events)) = self.events.get() else { return };

        let mut unknown = doubts.len() > MAX_DOUBTS;
        let mut arrivals = Arrivals::default();
        events.drain(|number, event, name| {
            state.bump(number);
            match event {
                Event::Unknown => unknown = true,
                Event::Ended => {
                    state.watched.remove(&number).inspect(|ended| ended.version.store(NO_VERSION, Ordering::Release));
                }
                _ if !unknown => arrivals.note(number, event, name),
                _ => {}
            }
        });

        // A change to a directory, a link or a file with several names can show in any other directory.
        let reaches_far = |path: &PathBuf| sys::stat(path, Links::Keep).is_ok_and(|meta| !meta.is_single_link_file());
        let locate = |number| state.watched.get(&number).map(|watched| watched.location.as_path());
        if unknown || doubts.iter().any(reaches_far) || arrivals.may_be_hard_links(locate) {
            state.bump_all();
        } else if !doubts.is_empty() {
            let parents: Vec<_> = doubts.iter().filter_map(|path| path.parent()).map(Path::as_os_str).collect();
            let doubted = state.watched.iter().filter(|(_, watched)| parents.contains(&watched.location.as_os_str()));
            for number in doubted.map(|(&number, _)| number).collect::<Vec<_>>() {
                state.bump(number);
            }
        }
    }

    /// The latest version of any directory.
    pub fn last_version(&self) -> Version {
        Version(self.state.lock().last_version)
    }

    /// The locations of the directories whose versions have moved since `last` was the latest, if they are known.
    pub fn changed_since(&self, Version(last): Version) -> Option<Vec<PathBuf>> {
        let state = self.state.lock();
        let changed = state.recent.iter().filter(|(_, version)| **version > last).map(|(location, _)| location.clone());
        (last != NO_VERSION && last >= state.horizon).then(|| changed.collect())
    }
}
