//! Between two searches the processor's caches go cold, and a cached search then mostly waits for memory. Asking early
//! for what comes next lets those waits overlap.

const LINE_BYTES: usize = 64;
/// The processor itself follows a longer run.
const MAX_LINES: usize = 8;

/// Starts to load the beginning of `value` into the processor's cache.
#[inline]
pub(crate) fn prefetch<T: ?Sized>(value: &T) {
    prefetch_at(std::ptr::from_ref(value).cast(), size_of_val(value));
}

/// The same for an address, which need not be valid.
#[inline]
pub(crate) fn prefetch_at(start: *const u8, len: usize) {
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
