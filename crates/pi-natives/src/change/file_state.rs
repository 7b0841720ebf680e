//! What shows that one file is unchanged: its stamp, and a hash of its content where the stamp cannot be trusted.

use std::io::{ErrorKind, Read};
use std::path::Path;

use xxhash_rust::xxh3::Xxh3;

use crate::change::stamp::{FileTime, Stamp};
use crate::sys::{self, Links};
use crate::util::cancel::Cancel;
use crate::util::codec::{Decoder, Encoder};
use crate::util::error::{Error, Result};

const CHUNK_BYTES: usize = 64 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct FileState {
    pub stamp: Stamp,
    /// `None` if the stamp is enough.
    pub content: Option<u128>,
}

impl FileState {
    /// The state of the regular file at `path`, through links.
    pub fn of(path: &Path, cancel: &Cancel) -> Result<Self> {
        let (stamp, is_enough) = stamp_of(path)?;
        let content = (!is_enough).then(|| hash_content(path, cancel)).transpose()?;
        Ok(Self { stamp, content })
    }

    /// If the file is unchanged: this state, without the hash once the stamp is enough.
    pub fn confirm(self, path: &Path, cancel: &Cancel) -> Option<Self> {
        let Some(hash) = self.content else { return self.stamp.confirm(path, Links::Follow).map(|_| self) };
        let (stamp, is_enough) = stamp_of(path).ok()?;
        let is_unchanged = stamp == self.stamp && hash_content(path, cancel).ok() == Some(hash);
        is_unchanged.then(|| Self { stamp, content: (!is_enough).then_some(hash) })
    }

    pub fn encode(self, out: &mut Encoder) {
        out.stamp(self.stamp);
        out.optional(self.content, |out, hash| {
            out.word(hash as u64);
            out.word((hash >> 64) as u64);
        });
    }

    pub fn decode(file: &mut Decoder) -> Option<Self> {
        let hash = |file: &mut Decoder| Some(u128::from(file.word()?) | u128::from(file.word()?) << 64);
        Some(Self { stamp: file.stamp()?, content: file.optional(hash)? })
    }
}

/// The stamp of a regular file, and whether every later change to the file must alter it.
fn stamp_of(path: &Path) -> Result<(Stamp, bool)> {
    let now = FileTime::now();
    let stamp = sys::stat(path, Links::Follow).and_then(|meta| sys::require_file(&meta).map(|()| meta.stamp));
    let stamp = stamp.map_err(|error| Error::io(path, &error))?;
    let settled = match stamp.is_recent(now).then(|| sys::open_file(path, Links::Follow)) {
        Some(Ok((file, _))) => stamp.settled_for_reading(&file, now),
        _ => stamp.settled(now),
    };
    Ok((stamp, settled.is_some() && sys::keeps_stamps(path)))
}

fn hash_content(path: &Path, cancel: &Cancel) -> Result<u128> {
    let (mut file, _) = sys::open_file(path, Links::Follow).map_err(|error| Error::io(path, &error))?;
    let (mut hasher, mut chunk) = (Xxh3::new(), vec![0; CHUNK_BYTES]);
    loop {
        cancel.check()?;
        match file.read(&mut chunk) {
            Ok(0) => return Ok(hasher.digest128()),
            Ok(count) => hasher.update(&chunk[..count]),
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(Error::io(path, &error)),
        }
    }
}
