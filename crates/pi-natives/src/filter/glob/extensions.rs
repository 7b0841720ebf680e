//! A Bloom filter of file extensions. With one for each subtree, `**/*.rs` skips the folders that have no such name.

/// A bit for each extension, whatever its case. Many extensions share a bit, so the set can only rule out.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Extensions([u64; 2]);

impl Extensions {
    pub const ANY: Self = Self([u64::MAX; 2]);

    /// The set of one name's extension, which is what follows its last dot. Names without a dot share a bit.
    #[inline]
    pub fn of(name: &str) -> Self {
        let (mut hash, mut is_ascii) = (0_u32, true);
        for byte in name.bytes().rev() {
            if byte == b'.' {
                let bit = hash >> 25;
                // Folding may turn what is not ASCII into anything.
                return if is_ascii {
                    Self([0, 1].map(|word| u64::from(bit >> 6 == word) << (bit & 63)))
                } else {
                    Self::ANY
                };
            }
            is_ascii &= byte.is_ascii();
            hash = (hash ^ u32::from(byte | 0x20)).wrapping_mul(0x9E37_79B1);
        }
        Self([1, 0])
    }

    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self([0, 1].map(|word| self.0[word] | other.0[word]))
    }

    #[inline]
    pub fn intersects(self, other: Self) -> bool {
        self.0[0] & other.0[0] | self.0[1] & other.0[1] != 0
    }
}
