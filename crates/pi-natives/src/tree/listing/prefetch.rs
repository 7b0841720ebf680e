//! Loads the directories that a selection will reach next into the processor's cache.
//!
//! Between two searches that cache goes cold, and a pass over a listing then mostly waits for memory. Asking early lets
//! those waits overlap, which takes a fifth off a cached `glob` of `**/*` on the Linux tree.

use std::ptr;
use std::sync::{Arc, OnceLock};

use super::dir::Dir;
use super::node::Node;

const LINE_BYTES: usize = 64;
/// The processor itself follows a longer run.
const MAX_LINES: usize = 8;

/// Prefetches the next three directories. Names lie behind a node and then a `Dir`, and each load needs the one before.
/// So the third sibling gets its node, the second its `Dir`, and the first its names.
#[inline]
pub(super) fn siblings(next: &[OnceLock<Arc<Node>>], needs_names: bool) {
    let sibling = |index: usize| next.get(index)?.get();
    if let Some(first) = sibling(0) {
        if needs_names {
            value(&*first.dir.entries);
            value(first.dir.entries.text());
        }
        first.children().take(3).for_each(|child| value(&**child));
    }
    if let Some(second) = sibling(1) {
        leading_fields(&second.dir);
        value(&*second.children);
    }
    if let Some(third) = sibling(2) {
        value(&**third);
    }
}

/// Prefetches what is needed to step from `node` into its first subdirectories.
#[inline]
pub(super) fn children(node: &Node) {
    value(&*node.dir.entries.subdirs);
    node.children().take(2).for_each(|child| leading_fields(&child.dir));
}

#[inline]
fn leading_fields(dir: &Dir) {
    bytes(ptr::from_ref(dir).cast(), std::mem::offset_of!(Dir, details));
}

#[inline]
fn value<T: ?Sized>(value: &T) {
    bytes(ptr::from_ref(value).cast(), size_of_val(value));
}

#[inline]
fn bytes(start: *const u8, len: usize) {
    for line in 0..(start.addr() % LINE_BYTES + len).div_ceil(LINE_BYTES).min(MAX_LINES) {
        let address = start.wrapping_add(line * LINE_BYTES);
        #[cfg(target_arch = "x86_64")]
        // SAFETY: every x86-64 processor has SSE, and a prefetch of any address has no effect but on the cache.
        unsafe {
            std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
        }
        #[cfg(not(target_arch = "x86_64"))]
        let _ = address;
    }
}
