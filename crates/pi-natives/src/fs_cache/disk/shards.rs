//! What is stored for each directory. A project's directories are spread over a fixed number of files, so that one edit
//! rewrites a small part, and a search of a few folders loads only theirs.

use std::ffi::{OsStr, OsString};
use std::path::Path;
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_64;

use super::files::Files;
use super::name::Name;
use super::shard_format::{Sharded, decode, encode};
use super::writer::Writer;
use crate::util::codec::{Decoder, Encoder};

const SHARDS: usize = 64;

/// By canonical directory.
type Values<T> = FxHashMap<OsString, Arc<T>>;
type Unsaved<T> = Arc<Mutex<FxHashMap<Name, Values<T>>>>;

/// Which of one project's shards have been read.
type Loaded = Arc<[OnceLock<()>; SHARDS]>;

fn none_loaded() -> Loaded {
    Arc::new([const { OnceLock::new() }; SHARDS])
}

/// What this process has loaded of one kind of value, and has yet to write.
pub(super) struct Shards<T> {
    writer: Arc<Writer>,
    /// By project.
    loaded: Mutex<FxHashMap<OsString, Loaded>>,
    unsaved: Unsaved<T>,
}

impl<T: Sharded> Shards<T> {
    pub fn new(writer: &Arc<Writer>) -> Self {
        Self { writer: Arc::clone(writer), loaded: Mutex::default(), unsaved: Arc::default() }
    }

    pub fn of(&self, project: &Path) -> ProjectShards<T> {
        let (project, mut all) = (project.as_os_str().to_owned(), self.loaded.lock());
        let is_first_use = !all.contains_key(&project);
        let loaded = Arc::clone(all.entry(project.clone()).or_insert_with(none_loaded));
        ProjectShards {
            writer: Arc::clone(&self.writer),
            unsaved: Arc::clone(&self.unsaved),
            project,
            loaded,
            is_first_use,
        }
    }

    /// Whether this process uses the shards of `project`, or the one that would hold `dir` is on disk.
    pub fn exist(&self, project: &Path, dir: &Path) -> bool {
        let (project, dir) = (project.as_os_str(), dir.as_os_str());
        self.loaded.lock().contains_key(project) || self.writer.files.exists(&T::name(project, shard_of(dir)))
    }

    pub fn forget_loads(&self) {
        self.loaded.lock().clear();
    }
}

/// The shards of one project.
pub(crate) struct ProjectShards<T> {
    writer: Arc<Writer>,
    unsaved: Unsaved<T>,
    project: OsString,
    loaded: Loaded,
    /// No earlier call has used these shards.
    pub is_first_use: bool,
}

impl<T: Sharded> ProjectShards<T> {
    /// The same shards, for a reader that keeps what it loads to itself. Others will load them again.
    pub fn private(&self) -> Self {
        let (writer, unsaved) = (Arc::clone(&self.writer), Arc::clone(&self.unsaved));
        Self { writer, unsaved, project: self.project.clone(), loaded: none_loaded(), is_first_use: true }
    }

    /// Gives `keep` every value in the shard of `dir`, unless that was done before.
    pub fn load(
        &self,
        dir: &OsStr,
        read: impl Fn(&OsStr, &mut Decoder) -> Option<T>,
        mut keep: impl FnMut(OsString, T),
    ) {
        let shard = shard_of(dir);
        self.loaded[shard].get_or_init(|| {
            let values = self.writer.files.load(&T::name(&self.project, shard), |file| decode(file, read));
            for (dir, value) in values.unwrap_or_default() {
                self.writer.claim(value.saved());
                keep(dir, value);
            }
        });
    }

    /// Has the value for `dir` written soon, unless it is on disk.
    pub fn save(&self, dir: &OsStr, value: &Arc<T>) {
        if !self.writer.claim(value.saved()) {
            return;
        }
        let (name, unsaved) = (T::name(&self.project, shard_of(dir)), Arc::clone(&self.unsaved));
        unsaved.lock().entry(name.clone()).or_default().insert(dir.to_owned(), Arc::clone(value));
        self.writer.schedule(name, move |files, name| {
            let values = unsaved.lock().remove(name);
            if let Some(values) = values {
                update(files, name, values);
            }
        });
    }
}

fn shard_of(dir: &OsStr) -> usize {
    (xxh3_64(dir.as_encoded_bytes()) % SHARDS as u64) as usize
}

/// Merges with the file, which has what other processes wrote and what memory had no room for.
fn update<T: Sharded>(files: &Files, name: &Name, mut values: Values<T>) {
    let stored = files.read(name).ok().and_then(|content| decode(&mut Decoder(&content), T::decode));
    for (dir, value) in stored.into_iter().flatten().filter(|(dir, _)| Path::new(dir).is_dir()) {
        values.entry(dir).or_insert_with(|| Arc::new(value));
    }
    let mut out = Encoder::default();
    encode(&mut out, &Vec::from_iter(values));
    files.write(name, &out);
}
