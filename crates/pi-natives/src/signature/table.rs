//! The hot loops of signing. Each is written once, in a shape that the compiler vectorises, and compiled a second time
//! for AVX2, so every processor gives the same bytes.

use super::format::{GRAM, MAX_BITSET, SLOTS, roll, slot};

/// Grams hashed together before any is marked.
const BATCH: usize = 128;

/// The grams seen so far, at a byte for each slot: marking one is then a plain store, where a bit would need a load too.
#[repr(align(64))]
pub(super) struct Table {
    marks: [[u8; MAX_BITSET]; 8],
    /// The marks at a bit for each slot, as of the last [`Table::pack`].
    pub bits: [u8; MAX_BITSET],
    /// Whether the processor has AVX2.
    #[cfg(all(target_arch = "x86_64", not(feature = "portable")))]
    avx2: bool,
}

/// Calls an `#[inline(always)]` method of the table, compiled for the widest vectors that the processor has.
macro_rules! vectorised {
    ($table:ident.$method:ident($($arg:ident: $type:ty),*) -> $output:ty) => {{
        #[cfg(all(target_arch = "x86_64", not(feature = "portable")))]
        if $table.avx2 {
            #[target_feature(enable = "avx2,popcnt")]
            fn wide(table: &mut Table, $($arg: $type),*) -> $output {
                table.$method($($arg),*)
            }
            // SAFETY: `avx2` is set only if the processor has both features.
            return unsafe { wide($table, $($arg),*) };
        }
        $table.$method($($arg),*)
    }};
}

#[expect(clippy::inline_always, reason = "a loop takes on the target features of the function it is inlined into")]
impl Table {
    pub fn new() -> Box<Self> {
        Box::new(Self {
            marks: [[0; MAX_BITSET]; 8],
            bits: [0; MAX_BITSET],
            #[cfg(all(target_arch = "x86_64", not(feature = "portable")))]
            avx2: is_x86_feature_detected!("avx2") && is_x86_feature_detected!("popcnt"),
        })
    }

    /// Marks each gram that ends in `text`, where `last` is the gram before them. Returns whether `text` is ASCII.
    pub fn mark(&mut self, last: &mut u32, text: &[u8]) -> bool {
        vectorised!(self.mark_any(last: &mut u32, text: &[u8]) -> bool)
    }

    /// Moves the marks into `bits`, and returns how many of those are now set.
    pub fn pack(&mut self) -> usize {
        vectorised!(self.pack_any() -> usize)
    }

    #[inline(always)]
    fn mark_any(&mut self, last: &mut u32, text: &[u8]) -> bool {
        let marks = self.marks.as_flattened_mut();
        let mut seen = 0;
        for &byte in text.iter().take(GRAM - 1) {
            seen |= u32::from(byte);
            *last = roll(*last, byte);
            marks[slot(*last) as usize] = u8::MAX;
        }
        let mut rest = text;
        while let Some(batch) = rest.first_chunk::<{ BATCH + GRAM - 1 }>() {
            // Order does not matter, so take the grams that lie end to end: they load as one vector.
            let mut slots = [[0; BATCH / GRAM]; GRAM];
            for (offset, slots) in slots.iter_mut().enumerate() {
                for (out, gram) in slots.iter_mut().zip(batch[offset..].as_chunks().0) {
                    let gram = u32::from_le_bytes(*gram);
                    seen |= gram;
                    *out = slot(gram);
                }
            }
            // Without the barrier, slots are extracted from vector registers one by one, which is slower than a load.
            for &slot in std::hint::black_box(&slots).as_flattened() {
                marks[slot as usize % SLOTS] = u8::MAX;
            }
            rest = &rest[BATCH..];
        }
        while let Some(gram) = rest.first_chunk() {
            let gram = u32::from_le_bytes(*gram);
            seen |= gram;
            marks[slot(gram) as usize] = u8::MAX;
            rest = &rest[1..];
        }
        if let Some(gram) = text.last_chunk() {
            *last = u32::from_le_bytes(*gram);
        }
        seen.to_le_bytes().is_ascii()
    }

    #[inline(always)]
    fn pack_any(&mut self) -> usize {
        for (bit, marks) in self.marks.iter_mut().enumerate() {
            for (bits, mark) in self.bits.iter_mut().zip(marks) {
                *bits |= std::mem::take(mark) & 1 << bit;
            }
        }
        self.bits.as_chunks().0.iter().map(|word| u64::from_ne_bytes(*word).count_ones() as usize).sum()
    }
}
