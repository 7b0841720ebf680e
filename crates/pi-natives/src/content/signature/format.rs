//! The bytes of a signature, as the parent module describes them: what the signer and the query must agree on.

/// The bytes in a gram. With three, a large source file holds every gram of most identifiers.
pub(super) const GRAM: usize = 4;
/// One byte for each slot fits the first-level cache, which signing depends on.
pub(super) const SLOTS: usize = 1 << 15;
/// A gram's slot is the top bits of its product with this, the golden ratio.
pub(super) const MULTIPLIER: u32 = 0x9E37_79B1;
pub(super) const SLOT_SHIFT: u32 = u32::BITS - SLOTS.ilog2();
/// The length of a bitset in which no two slots share a bit.
pub(super) const MAX_BITSET: usize = SLOTS / 8;
/// Every bitset's length is a multiple of this.
pub(super) const BITSET_STEP: usize = 8;
/// What ASCII punctuation, space and control bytes fold to. No other folded byte has this bit, the bit of ASCII case.
pub(super) const SEPARATOR: u8 = 0x20;

/// Drops the case of a letter and the kind of a separator. Never zero.
#[expect(clippy::needless_bitwise_bool, reason = "without branches, a loop over this is vectorised")]
#[inline]
pub(super) fn fold(byte: u8) -> u8 {
    let upper = byte & !SEPARATOR;
    if upper.is_ascii_uppercase() | byte.is_ascii_digit() | (byte == b'_') | !byte.is_ascii() {
        upper
    } else {
        SEPARATOR
    }
}

/// The slot of a gram of folded bytes, the first of them lowest. A gram with two separators or more has none: source
/// code is full of those, and they tell files apart too little to be worth their bits.
#[inline]
pub(super) fn slot(gram: u32) -> Option<u32> {
    let separators = gram & u32::from_le_bytes([SEPARATOR; GRAM]);
    (separators & separators.wrapping_sub(1) == 0).then_some(gram.wrapping_mul(MULTIPLIER) >> SLOT_SHIFT)
}

/// The grams of one block.
#[derive(Clone, Copy)]
pub(super) struct Bitset<'a>(&'a [u8]);

impl<'a> Bitset<'a> {
    #[inline]
    pub fn new(bytes: &'a [u8]) -> Option<Self> {
        ((1..=MAX_BITSET).contains(&bytes.len()) && bytes.len().is_multiple_of(BITSET_STEP)).then_some(Self(bytes))
    }

    #[inline]
    pub fn has(self, slot: u16) -> bool {
        self.0[usize::from(slot % MAX_BITSET as u16 % self.0.len() as u16)] >> (slot / MAX_BITSET as u16) & 1 != 0
    }
}

/// A signature in the odd form.
pub(super) struct Blocks<'a> {
    pub ascii: bool,
    framed: &'a [u8],
}

impl<'a> Blocks<'a> {
    /// `None` if the bytes are malformed.
    pub fn parse(signature: &'a [u8]) -> Option<Self> {
        let (&ascii @ 0..=1, framed) = signature.split_first()? else { return None };
        let mut rest = framed;
        loop {
            next_block(&mut rest)?;
            if rest.is_empty() {
                return Some(Self { ascii: ascii == 1, framed });
            }
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = Bitset<'a>> {
        let mut rest = self.framed;
        std::iter::from_fn(move || next_block(&mut rest))
    }
}

fn next_block<'a>(framed: &mut &'a [u8]) -> Option<Bitset<'a>> {
    let (len, rest) = framed.split_first_chunk()?;
    let (bytes, rest) = rest.split_at_checked(u16::from_le_bytes(*len).into())?;
    *framed = rest;
    Bitset::new(bytes)
}

/// Writes one signature at a time.
pub(super) struct Writer {
    /// Always the odd form, of which the even form is the end.
    bytes: Vec<u8>,
    blocks: usize,
}

impl Writer {
    pub fn new() -> Self {
        Self { bytes: vec![0], blocks: 0 }
    }

    /// Adds a block, folding its full-length bitset to about `len` bytes. It leaves `full` clear.
    pub fn push(&mut self, full: &mut [u8; MAX_BITSET], len: usize) {
        if self.blocks == 0 {
            self.bytes.truncate(1);
        }
        self.blocks += 1;
        let len = len.clamp(1, MAX_BITSET).next_multiple_of(BITSET_STEP);
        self.bytes.extend((len as u16).to_le_bytes());
        // Halving keeps the loops long, where folding straight to a short length would take hundreds of short ones.
        let (mut rest, halvings) = (&mut full[..], (MAX_BITSET / len).ilog2());
        for width in (0..=halvings).rev().map(|halving| len << halving) {
            let (low, high) = rest.split_at_mut(width);
            low.iter_mut().zip(high).for_each(|(low, high)| *low |= *high);
            rest = low;
        }
        self.bytes.extend(&*rest);
        full.fill(0);
    }

    /// The signature of the blocks pushed, of which there must be one at least. The next block starts another.
    pub fn finish(&mut self, ascii: bool) -> &[u8] {
        self.bytes[0] = ascii.into();
        let even = std::mem::take(&mut self.blocks) == 1 && ascii;
        if even { &self.bytes[1 + size_of::<u16>()..] } else { &self.bytes }
    }
}
