//! Where grep's signatures are kept. They belong to files, so they outlive listings and serve every root.

use std::path::Path;
use std::sync::Arc;

use super::{ScanCache, weight};
use crate::listing::Dir;
use crate::signature::{Signed, SignedDir};
use crate::sys::{self, Links};

impl ScanCache {
    pub(crate) fn signatures_of(&self, dir: &Dir) -> Option<Arc<SignedDir>> {
        self.signatures.get(dir.location.as_os_str())
    }

    /// The most that the signatures of one search may take. Those of other trees give way to them.
    pub(crate) fn room_for_signatures(&self) -> usize {
        let room = self.policy().max_bytes.saturating_sub(weight(&self.listings()));
        room - room / 8
    }

    /// Adds to what is known about the files in `dir`. Call [`Self::fit`] after.
    pub(crate) fn keep_signatures<'a>(&self, dir: &Dir, learnt: impl Iterator<Item = &'a SignedDir>) {
        let known = self.signatures_of(dir);
        let mut files: Vec<Signed> = learnt.flat_map(|part| part.iter()).collect();
        files.extend(known.iter().flat_map(|known| known.iter()).filter(|file| exists(dir, file.name)));
        let merged = SignedDir::new(files);
        let bytes = merged.bytes() + dir.location.as_os_str().len();
        self.signatures.insert(dir.location.clone().into(), Arc::new(merged), bytes);
    }

    /// A directory's signatures stay, since each is checked before use. One file's is cheap to make again, and a
    /// write through `mmap` may have left its stamp as it was.
    pub(super) fn forget_signature(&self, path: &Path) {
        if let Some((dir, name)) = path.parent().zip(path.file_name())
            && let Some(known) = self.signatures.get(dir.as_os_str())
        {
            known.forget(name.as_encoded_bytes());
        }
    }
}

/// A name that this listing lacks may be hidden or ignored, and in another's scope.
fn exists(dir: &Dir, name: &[u8]) -> bool {
    let is_listed = dir.entries.binary_search_by_key(&name, |&entry| dir.name(entry).as_bytes()).is_ok();
    is_listed || str::from_utf8(name).ok().is_none_or(|name| sys::stat(&dir.location.join(name), Links::Keep).is_ok())
}
