//! Removing files: the least recently used, those of dead writers, and all. Only names of our spelling are touched.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant, SystemTime};

use super::files::{GITIGNORE, TEMPORARY};
use super::{Files, Name};
use crate::sys;

/// Sweeps that only look for the writes of other processes take at most this share of the time.
const SWEEP_SHARE: u32 = 10;
/// A sweep this quick is not worth putting off.
const QUICK_SWEEP: Duration = Duration::from_millis(2);
/// Where locks do not work, a temporary file of this age counts as abandoned.
const ABANDONED_AFTER: Duration = Duration::from_secs(600);
/// A small file takes a whole block, so the limit on bytes also bounds the number of files, though not below a few.
const BLOCK_BYTES: usize = 4096;
const FEW_FILES: usize = 1024;

struct Stored {
    last_use: SystemTime,
    size: usize,
    path: PathBuf,
}

/// What lies under some of the tier's directories.
#[derive(Default)]
struct Inventory {
    files: Vec<Stored>,
    /// Children before their parents.
    dirs: Vec<PathBuf>,
}

impl Inventory {
    fn of(dirs: impl IntoIterator<Item = PathBuf>) -> Self {
        let mut inventory = Self::default();
        for dir in dirs.into_iter().filter(|dir| sys::check_private_dir(dir).is_ok()) {
            inventory.add(dir, true);
        }
        inventory
    }

    fn add(&mut self, dir: PathBuf, may_nest: bool) {
        for entry in
            fs::read_dir(&dir).into_iter().flatten().flatten().filter(|entry| Name::is_hash(&entry.file_name()))
        {
            match entry.metadata() {
                Ok(metadata) if metadata.is_file() => self.files.push(Stored {
                    last_use: metadata.modified().unwrap_or(SystemTime::UNIX_EPOCH),
                    size: metadata.len() as usize,
                    path: entry.path(),
                }),
                Ok(metadata) if metadata.is_dir() && may_nest => self.add(entry.path(), false),
                _ => {}
            }
        }
        self.dirs.push(dir);
    }

    fn remove_empty_dirs(&self) {
        for dir in &self.dirs {
            let _ = fs::remove_dir(dir);
        }
    }
}

impl Files {
    /// Brings the tier within its limit, and removes what killed writers left.
    pub(super) fn tidy(&self) {
        let (start, max_bytes) = (Instant::now(), self.max_bytes.load(Ordering::Relaxed));
        let mut next_sweep = self.next_sweep.lock();
        if (self.bytes() <= max_bytes && next_sweep.is_some_and(|next| start < next)) || !self.is_ours() {
            return;
        }
        for file in Inventory::of([self.home.join(TEMPORARY)]).files.iter().filter(|file| is_abandoned(file)) {
            self.remove_file(&file.path);
        }

        let mut inventory = Inventory::of(Name::AREAS.map(|area| self.home.join(area)));
        let mut bytes: usize = inventory.files.iter().map(|file| file.size).sum();
        let allowed = max_bytes.saturating_sub(GITIGNORE.1.len());
        let max_files = (max_bytes / BLOCK_BYTES).max(FEW_FILES);
        if bytes > allowed || inventory.files.len() > max_files {
            inventory.files.sort_unstable_by_key(|file| file.last_use);
            for (file, files_left) in inventory.files.iter().zip((1..=inventory.files.len()).rev()) {
                // A little more than needed, so that the next write does not call for another sweep.
                if bytes > allowed - allowed / 16 || files_left > max_files {
                    self.remove_file(&file.path);
                    bytes -= file.size;
                }
            }
            inventory.remove_empty_dirs();
        }
        self.bytes.store(bytes, Ordering::Relaxed);
        *next_sweep = Some(start + start.elapsed().saturating_sub(QUICK_SWEEP) * SWEEP_SHARE);
    }

    /// Removes the directory `name`, as far as it holds our files.
    pub(super) fn remove_all(&self, name: &Name) {
        if self.is_ours() {
            self.remove_under([self.home.join(name)]);
            *self.next_sweep.lock() = None;
        }
    }

    pub(super) fn clear(&self) {
        if self.is_ours() {
            self.remove_under(Name::AREAS.iter().chain([&TEMPORARY]).map(|area| self.home.join(area)));
            remove_if_unchanged(&self.home.join(GITIGNORE.0), GITIGNORE.1);
            let _ = fs::remove_dir(&self.home);
        }
    }

    fn remove_under(&self, dirs: impl IntoIterator<Item = PathBuf>) {
        let inventory = Inventory::of(dirs);
        for file in &inventory.files {
            self.remove_file(&file.path);
        }
        inventory.remove_empty_dirs();
    }
}

fn is_abandoned(temporary: &Stored) -> bool {
    match File::open(&temporary.path).map_err(TryLockError::Error).and_then(|file| file.try_lock()) {
        Ok(()) => true,
        Err(TryLockError::WouldBlock) => false,
        Err(TryLockError::Error(_)) => temporary.last_use.elapsed().is_ok_and(|age| age > ABANDONED_AFTER),
    }
}

fn remove_if_unchanged(path: &Path, content: &str) {
    if fs::symlink_metadata(path).is_ok_and(|meta| meta.is_file())
        && fs::read(path).is_ok_and(|found| found == content.as_bytes())
    {
        let _ = fs::remove_file(path);
    }
}
