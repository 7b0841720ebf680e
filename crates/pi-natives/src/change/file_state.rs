//! Proof that a file is as it was: its stamp, and a hash of its content while the stamp proves nothing.

use std::io::{ErrorKind, Read};
use std::path::Path;

use xxhash_rust::xxh3::Xxh3;

use crate::change::stamp::{Moment, Stamp};
use crate::sys::{self, Links};
use crate::util::cancel::Cancel;
use crate::util::codec::{Decoder, Encoder};
use crate::util::error::{Error, Result};

const CHUNK_BYTES: usize = 64 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct FileState {
    pub stamp: Stamp,
    /// `None` if the stamp had settled.
    pub content: Option<u128>,
}

impl FileState {
    /// The state of the regular file at `path`, through links.
    pub fn of(path: &Path, cancel: &Cancel) -> Result<Self> {
        let (moment, stamp) = (Moment::now(), stamp_of(path)?);
        let content = stamp.settled(moment).is_none().then(|| hash_content(path, cancel)).transpose()?;
        Ok(Self { stamp, content })
    }

    /// If the file is unchanged: this state, without the hash once the stamp can do alone.
    pub fn confirm(self, path: &Path, cancel: &Cancel) -> Option<Self> {
        let moment = Moment::now();
        let is_unchanged = stamp_of(path).ok()? == self.stamp
            && self.content.is_none_or(|old| hash_content(path, cancel).ok() == Some(old));
        is_unchanged.then(|| Self { content: self.content.filter(|_| self.stamp.settled(moment).is_none()), ..self })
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

fn stamp_of(path: &Path) -> Result<Stamp> {
    let stamp = sys::stat(path, Links::Follow).and_then(|meta| sys::require_file(&meta).map(|()| meta.stamp));
    stamp.map_err(|error| Error::io(path, &error))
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
