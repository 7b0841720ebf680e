//! The bytes of a shard of signatures or of directories.

use std::ffi::{OsStr, OsString};
use std::sync::Arc;

use super::entries_format::{decode_entries, encode_entries};
use super::name::Name;
use crate::change::watch::Verified;
use crate::content::signature::{FORMAT, OF_EMPTY_TEXT};
use crate::fs_cache::signed_dir::{Signed, SignedDir};
use crate::sys;
use crate::tree::entries::{EntriesBuilder, Entry, FileType};
use crate::tree::store::{DirState, RawDir};
use crate::util::codec::{Decoder, Encoder};
use crate::util::saved::SavedIn;

/// A value that is stored for each directory.
pub(crate) trait Sharded: Send + Sync + Sized + 'static {
    fn name(project: &OsStr, shard: usize) -> Name;
    fn saved(&self) -> &SavedIn;
    fn encode(&self, out: &mut Encoder);
    fn decode(dir: &OsStr, file: &mut Decoder) -> Option<Self>;
}

pub(super) fn encode<T: Sharded>(out: &mut Encoder, values: &[(OsString, Arc<T>)]) {
    out.list(values, |out, (dir, value)| {
        out.os_str(dir);
        value.encode(out);
    });
}

/// A directory whose path this system cannot spell is left out.
pub(super) fn decode<T>(
    file: &mut Decoder,
    read: impl Fn(&OsStr, &mut Decoder) -> Option<T>,
) -> Option<Vec<(OsString, T)>> {
    let values = file.list(|file| {
        let dir = sys::os_string(file.bytes()?);
        let value = read(dir.as_deref().unwrap_or_default(), file)?;
        Some(dir.map(|dir| (dir, value)))
    })?;
    Some(values.into_iter().flatten().collect())
}

fn shard_key(project: &OsStr, version: usize, shard: usize) -> Vec<u8> {
    let mut key = Encoder::default();
    key.os_str(project);
    key.count(version);
    key.count(shard);
    key.0
}

impl Sharded for SignedDir {
    fn name(project: &OsStr, shard: usize) -> Name {
        Name::signatures(&shard_key(project, FORMAT as usize, shard))
    }

    fn saved(&self) -> &SavedIn {
        &self.saved
    }

    fn encode(&self, out: &mut Encoder) {
        out.list(&self.iter().collect::<Vec<_>>(), |out, file| {
            out.bytes(file.name);
            out.stamp(file.stamp);
            out.bytes(file.signature.unwrap_or_default());
        });
    }

    fn decode(_: &OsStr, file: &mut Decoder) -> Option<Self> {
        Self::decode_where(file, |_| true)
    }
}

impl SignedDir {
    /// A signature that is not needed becomes that of an empty text, which is tiny and rules its file out just the
    /// same.
    pub(in crate::fs_cache) fn decode_where(file: &mut Decoder, is_needed: impl Fn(&[u8]) -> bool) -> Option<Self> {
        let verified = &Verified::default();
        let files = file.list(|file| {
            let (name, stamp, signature) = (file.bytes()?, file.stamp()?, file.bytes()?);
            let kept = (!signature.is_empty()).then(|| if is_needed(signature) { signature } else { OF_EMPTY_TEXT });
            let signed = Signed::new(name, stamp, kept, verified);
            (u16::try_from(name.len()).is_ok() && u32::try_from(signature.len()).is_ok()).then_some(signed)
        });
        files.map(Self::new)
    }
}

impl Sharded for RawDir {
    fn name(project: &OsStr, shard: usize) -> Name {
        Name::directories(&shard_key(project, 1, shard))
    }

    fn saved(&self) -> &SavedIn {
        &self.saved
    }

    fn encode(&self, out: &mut Encoder) {
        out.optional(self.state.stamp, Encoder::stamp);
        encode_entries(out, &self.entries);
    }

    fn decode(dir: &OsStr, file: &mut Decoder) -> Option<Self> {
        let (stamp, entries) = (file.optional(Decoder::stamp)??, decode_entries(file, &mut EntriesBuilder::default())?);
        let is_unfollowed = |entry: &Entry| entry.is_link == (entry.file_type == FileType::Symlink);
        let state = DirState::from_disk_tier(dir.into(), Some(stamp), stamp.inode);
        entries.iter().all(is_unfollowed).then(|| Self::new(state, entries))
    }
}
