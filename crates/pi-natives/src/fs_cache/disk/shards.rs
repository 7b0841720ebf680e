//! Signatures on disk. A repository's directories are spread over a fixed number of files, so that one edit
//! rewrites a small part, and a search of a few folders loads only theirs.

use std::ffi::{OsStr, OsString};
use std::path::Path;
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_64;

use super::Tier;
use super::shard_format::{decode, decode_where, encode};
use crate::content::signature::{FORMAT, Query};
use crate::fs_cache::disk::files::Files;
use crate::fs_cache::disk::name::Name;
use crate::fs_cache::signatures::SignedDir;
use crate::util::codec::{Decoder, Encoder};

const SHARDS: usize = 64;

/// By canonical directory.
type Dirs = FxHashMap<OsString, Arc<SignedDir>>;

/// Which of one repository's shards have been read.
type Loaded = Arc<[OnceLock<()>; SHARDS]>;

/// What this process has loaded, and has yet to write.
#[derive(Default)]
pub(super) struct Shards {
    loads: Mutex<FxHashMap<OsString, Loaded>>,
    unsaved: Arc<Mutex<FxHashMap<Name, Dirs>>>,
}

impl Shards {
    pub fn forget_loads(&self) {
        self.loads.lock().clear();
    }
}

/// The shards that serve one root.
pub(crate) struct Shelf {
    tier: Arc<Tier>,
    /// The top of the root's repository, or else the root.
    anchor: OsString,
    loaded: Loaded,
    /// Which shards [`Self::skim`] has read. `None` after the first search of the repository.
    skimmed: Option<[OnceLock<()>; SHARDS]>,
}

impl Shelf {
    /// Searches anywhere in one repository share their shards.
    pub fn new(tier: Arc<Tier>, root: &Path) -> Self {
        let anchor = root.ancestors().find(|dir| dir.join(".git").exists()).unwrap_or(root).as_os_str().to_owned();
        let none = || [const { OnceLock::new() }; SHARDS];
        let mut skimmed = None;
        let loaded = Arc::clone(tier.shards.loads.lock().entry(anchor.clone()).or_insert_with(|| {
            skimmed = Some(none());
            Arc::new(none())
        }));
        Self { tier, anchor, loaded, skimmed }
    }

    /// Whether no earlier search has used these shards.
    pub fn is_new(&self) -> bool {
        self.skimmed.is_some()
    }

    /// As [`Self::load`], on a shelf that is new, but the signatures that `query` rules out are emptied.
    pub fn skim(&self, dir: &OsStr, query: Option<&Query>, mut keep: impl FnMut(OsString, SignedDir)) {
        let Some(skimmed) = &self.skimmed else { return };
        skimmed[shard_of(dir)].get_or_init(|| {
            let is_needed = |signature: &[u8]| query.is_some_and(|query| query.may_match(signature));
            let dirs = self.tier.disk.files.load(&self.name(dir), |file| decode_where(file, is_needed));
            dirs.into_iter().flatten().for_each(|(dir, signed)| keep(dir, signed));
        });
    }

    /// Gives `keep` every directory in the shard of `dir`, unless that was done before.
    pub fn load(&self, dir: &OsStr, mut keep: impl FnMut(OsString, SignedDir)) {
        self.loaded[shard_of(dir)].get_or_init(|| {
            for (dir, signed) in self.tier.disk.files.load(&self.name(dir), decode).unwrap_or_default() {
                self.tier.disk.claim(&signed.saved);
                keep(dir, signed);
            }
        });
    }

    /// Has the signatures of `dir` written soon, unless they are on disk.
    pub fn save(&self, dir: &OsStr, signed: &Arc<SignedDir>) {
        if !self.tier.disk.claim(&signed.saved) {
            return;
        }
        let (name, unsaved) = (self.name(dir), Arc::clone(&self.tier.shards.unsaved));
        unsaved.lock().entry(name.clone()).or_default().insert(dir.to_owned(), Arc::clone(signed));
        self.tier.disk.schedule(name, move |files, name| {
            let dirs = unsaved.lock().remove(name);
            if let Some(dirs) = dirs {
                update(files, name, dirs);
            }
        });
    }

    fn name(&self, dir: &OsStr) -> Name {
        let mut key = Encoder::default();
        key.os_str(&self.anchor);
        key.count(FORMAT as usize);
        key.count(shard_of(dir));
        Name::signatures(&key.0)
    }
}

fn shard_of(dir: &OsStr) -> usize {
    (xxh3_64(dir.as_encoded_bytes()) % SHARDS as u64) as usize
}

/// Merges with the file, which has what other processes wrote and what memory had no room for.
fn update(files: &Files, name: &Name, mut dirs: Dirs) {
    let stored = files.read(name).ok().and_then(|content| decode(&mut Decoder(&content)));
    for (dir, signed) in stored.into_iter().flatten().filter(|(dir, _)| Path::new(dir).is_dir()) {
        dirs.entry(dir).or_insert_with(|| Arc::new(signed));
    }
    let mut out = Encoder::default();
    encode(&mut out, &Vec::from_iter(dirs));
    files.write(name, &out);
}
