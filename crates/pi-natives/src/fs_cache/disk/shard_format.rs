//! The bytes of one shard of signatures. `docs/disk-format.md` describes them.

use std::ffi::OsString;
use std::sync::Arc;

use crate::change::watch::Verified;
use crate::content::signature::OF_EMPTY_TEXT;
use crate::fs_cache::signatures::{Signed, SignedDir};
use crate::sys;
use crate::util::codec::{Decoder, Encoder};

pub(super) fn encode(out: &mut Encoder, dirs: &[(OsString, Arc<SignedDir>)]) {
    out.list(dirs, |out, (dir, signed)| {
        out.os_str(dir);
        out.list(&signed.iter().collect::<Vec<_>>(), |out, file| {
            out.bytes(file.name);
            out.stamp(file.stamp);
            out.bytes(file.signature.unwrap_or_default());
        });
    });
}

pub(super) fn decode(file: &mut Decoder) -> Option<Vec<(OsString, SignedDir)>> {
    decode_where(file, |_| true)
}

/// A signature that is not needed becomes that of an empty text, which is tiny and rules its file out just the same.
pub(super) fn decode_where(
    file: &mut Decoder,
    is_needed: impl Fn(&[u8]) -> bool,
) -> Option<Vec<(OsString, SignedDir)>> {
    let verified = &Verified::default();
    let dirs = file.list(|file| {
        let dir = file.bytes()?;
        let files = file.list(|file| {
            let (name, stamp, signature) = (file.bytes()?, file.stamp()?, file.bytes()?);
            let kept = (!signature.is_empty()).then(|| if is_needed(signature) { signature } else { OF_EMPTY_TEXT });
            let signed = Signed { name, stamp, signature: kept, verified };
            (u16::try_from(name.len()).is_ok() && u32::try_from(signature.len()).is_ok()).then_some(signed)
        })?;
        Some(sys::os_string(dir).map(|dir| (dir, SignedDir::new(files))))
    })?;
    Some(dirs.into_iter().flatten().collect())
}
