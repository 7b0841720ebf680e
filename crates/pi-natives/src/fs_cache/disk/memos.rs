//! Memos on disk. Each value has a file of its own, so processes merge their work without a lock.

use std::sync::Arc;

use super::name::Name;
use super::tier::Tier;
use crate::change::file_state::FileState;
use crate::fs_cache::expiries::Expiries;
use crate::fs_cache::values::KeptMemo;
use crate::util::codec::{Decoder, Encoder};
use crate::util::saved::SavedIn;

impl Tier {
    pub(in crate::fs_cache) fn load_memo(&self, name: &Name) -> Option<Arc<KeptMemo>> {
        let unsaved = self.unsaved_memos.lock().get(name).cloned();
        unsaved.or_else(|| {
            let kept = self.writer.files.load(name, decode)?;
            self.writer.claim(&kept.saved);
            Some(Arc::new(kept))
        })
    }

    pub(in crate::fs_cache) fn save_memo(&self, name: &Name, kept: &Arc<KeptMemo>, expiries: &Arc<Expiries>) {
        if !self.writer.claim(&kept.saved) {
            return;
        }
        let (kept, unsaved, expiries) = (Arc::clone(kept), Arc::clone(&self.unsaved_memos), Arc::clone(expiries));
        unsaved.lock().insert(name.clone(), Arc::clone(&kept));
        self.writer.schedule(name.clone(), move |files, name| {
            let is_written = !kept.has_expired(name.as_ref(), &expiries) && files.write(name, &encode(&kept));
            // An older value must not pass for this one, not even on a disk that has become read-only.
            if !is_written && !files.remove(name) {
                expiries.expire_before(name.as_ref(), kept.time);
            }
            let mut unsaved = unsaved.lock();
            if unsaved.get(name).is_some_and(|newest| Arc::ptr_eq(newest, &kept)) {
                unsaved.remove(name);
            }
        });
    }

    pub(in crate::fs_cache) fn delete_memo(&self, name: &Name) {
        if self.unsaved_memos.lock().remove(name).is_some() {
            // The write may be under way.
            self.writer.schedule(name.clone(), |files, name| {
                files.remove(name);
            });
        }
        self.writer.files.remove(name);
    }
}

pub(super) fn encode(kept: &KeptMemo) -> Encoder {
    let mut out = Encoder::default();
    out.os_str(&kept.path);
    kept.state.encode(&mut out);
    out.word(kept.time);
    out.bytes(kept.value.as_bytes());
    out
}

pub(super) fn decode(file: &mut Decoder) -> Option<KeptMemo> {
    Some(KeptMemo {
        path: file.path()?,
        state: FileState::decode(file)?,
        time: file.word()?,
        value: str::from_utf8(file.bytes()?).ok()?.into(),
        saved: SavedIn::default(),
    })
}
