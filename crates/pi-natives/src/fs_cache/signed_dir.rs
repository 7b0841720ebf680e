//! The signatures of one directory's files, each with the stamp of the content that it describes.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};

use crate::change::stamp::Stamp;
use crate::change::watch::Verified;
use crate::util::prefetch;
use crate::util::saved::SavedIn;

/// What is known about one file.
#[derive(Clone, Copy)]
pub(crate) struct Signed<'a> {
    /// In the system's bytes.
    pub name: &'a [u8],
    pub stamp: Stamp,
    /// `None` for a binary file.
    pub signature: Option<&'a [u8]>,
    /// The version of the directory at which the file was last seen to have this stamp.
    pub verified: &'a Verified,
    /// It stays the same when the directory's signatures are packed again, and changes when the file is signed again.
    pub serial: u32,
}

/// The position of a signature in its [`SignedDir`].
#[derive(Clone, Copy)]
pub(crate) struct Extent {
    start: u32,
    len: u32,
}

struct Record {
    stamp: Stamp,
    verified: Verified,
    signature_start: usize,
    name_start: u32,
    serial: u32,
    /// 0 for a binary file.
    signature_len: u32,
    name_len: u16,
    /// The file was invalidated. A flag, because searches under way share the buffers.
    forgotten: AtomicBool,
}

/// The signatures of one directory's files, in three flat buffers, so that testing a directory reads memory in order.
#[derive(Default)]
pub(crate) struct SignedDir {
    records: Vec<Record>,
    names: Vec<u8>,
    signatures: Vec<u8>,
    pub saved: SavedIn,
}

impl SignedDir {
    /// Packs `files`, which can then be found by name. Of two with one name, the first is kept.
    pub fn new(mut files: Vec<Signed>) -> Self {
        files.sort_by_key(|file| file.name);
        files.dedup_by_key(|file| file.name);
        let mut dir = Self {
            records: Vec::with_capacity(files.len()),
            names: Vec::with_capacity(files.iter().map(|file| file.name.len()).sum()),
            signatures: Vec::with_capacity(files.iter().filter_map(|file| file.signature).map(<[u8]>::len).sum()),
            saved: SavedIn::default(),
        };
        for file in files {
            dir.push(file);
        }
        dir
    }

    /// Adds a file at the end, where only [`Self::iter`] is sure to find it.
    pub fn push(&mut self, Signed { name, stamp, signature, verified, serial }: Signed) {
        let signature = signature.unwrap_or_default();
        self.records.push(Record {
            stamp,
            verified: verified.clone(),
            serial,
            signature_start: self.signatures.len(),
            name_start: self.names.len() as u32,
            signature_len: signature.len() as u32,
            name_len: name.len() as u16,
            forgotten: AtomicBool::new(false),
        });
        self.names.extend_from_slice(name);
        self.signatures.extend_from_slice(signature);
    }

    pub fn clear(&mut self) {
        self.records.clear();
        self.names.clear();
        self.signatures.clear();
    }

    pub fn is_empty(&self) -> bool {
        self.records.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = Signed<'_>> {
        self.records.iter().filter_map(|record| self.view(record))
    }

    /// `hint` is the rank at which the name is expected, and is moved past it.
    #[inline]
    pub fn find(&self, name: &[u8], hint: &mut usize) -> Option<Signed<'_>> {
        let is_next = self.records.get(*hint).is_some_and(|record| self.name(record) == name);
        let index = if is_next { *hint } else { self.position(name)? };
        *hint = index + 1;
        self.view(&self.records[index])
    }

    /// Where one of this directory's signatures lies. `None` if that is too far in for an [`Extent`].
    pub fn extent_of(&self, signature: &[u8]) -> Option<Extent> {
        let start = u32::try_from(signature.as_ptr().addr() - self.signatures.as_ptr().addr()).ok()?;
        Some(Extent { start, len: signature.len() as u32 })
    }

    #[inline]
    pub fn signature_at(&self, Extent { start, len }: Extent) -> &[u8] {
        &self.signatures[start as usize..][..len as usize]
    }

    /// Prefetches the first files, which in most directories are all.
    pub fn prefetch(&self) {
        prefetch::value(&*self.records);
        prefetch::value(&*self.names);
        prefetch::value(&*self.signatures);
    }

    pub fn forget(&self, name: &[u8]) {
        if let Some(index) = self.position(name) {
            self.records[index].forgotten.store(true, Ordering::Relaxed);
        }
    }

    pub fn bytes(&self) -> usize {
        self.records.capacity() * size_of::<Record>() + self.names.capacity() + self.signatures.capacity()
    }

    fn position(&self, name: &[u8]) -> Option<usize> {
        self.records.binary_search_by_key(&name, |record| self.name(record)).ok()
    }

    #[inline]
    fn name(&self, record: &Record) -> &[u8] {
        &self.names[record.name_start as usize..][..record.name_len.into()]
    }

    #[inline]
    fn signature(&self, record: &Record) -> &[u8] {
        &self.signatures[record.signature_start..][..record.signature_len as usize]
    }

    #[inline]
    fn view<'a>(&'a self, record: &'a Record) -> Option<Signed<'a>> {
        let signature = self.signature(record);
        (!record.forgotten.load(Ordering::Relaxed)).then(|| Signed {
            name: self.name(record),
            stamp: record.stamp,
            signature: (!signature.is_empty()).then_some(signature),
            verified: &record.verified,
            serial: record.serial,
        })
    }
}

impl<'a> Signed<'a> {
    pub fn new(name: &'a [u8], stamp: Stamp, signature: Option<&'a [u8]>, verified: &'a Verified) -> Self {
        static SERIALS: AtomicU32 = AtomicU32::new(0);
        Self { name, stamp, signature, verified, serial: SERIALS.fetch_add(1, Ordering::Relaxed) }
    }

    /// The memory that it takes in a [`SignedDir`].
    pub fn bytes(&self) -> usize {
        size_of::<Record>() + self.name.len() + self.signature.map_or(0, <[u8]>::len)
    }
}
