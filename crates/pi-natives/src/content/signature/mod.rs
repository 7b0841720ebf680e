//! Signatures: an n-gram Bloom filter of a few hundred bytes for each file, which lets a grep skip the file unread.
//!
//! A [`Signer`] records which *grams*, runs of four bytes, a text holds. A [`Query`] knows the grams that any match of
//! a regex must hold. The filter has one hash function, whose value for a gram is its *slot*. Grams share bits, so a
//! signature can prove that a file has no match, but never that it has one.
//!
//! # Format
//!
//! Bytes are *folded* first: an ASCII letter, a digit, `_` or a byte above 127 loses bit `0x20`, and any other byte
//! becomes `0x20`, a *separator*. Three separators precede the text. A gram `g`, read as a little-endian `u32`, has the
//! slot `(g * 0x9E3779B1 mod 2^32) >> 17`, unless it holds two separators or more.
//!
//! A text is cut after line ends into *blocks*, so that a large one does not set every bit; most texts are one block.
//! Each block has a *bitset* of `n` bytes, where `n` is a multiple of 8 from 8 to 4,096. For slot 0, and the slot of
//! each gram that ends in the block, bit `slot / 4096` of byte `slot % 4096 % n` is set.
//!
//! The length of a signature tells its two forms apart, so that testing the usual one reads no header:
//!
//! | length | text | bytes |
//! |---|---|---|
//! | even | one block, all ASCII | the bitset |
//! | odd | any other | 1 if the text is all ASCII, else 0; then for each block, `n` as a little-endian `u16` and the bitset |

mod format;
mod query;
mod requirement;
mod signer;
mod table;
#[cfg(test)]
mod tests;

pub(crate) use query::Query;
pub(crate) use signer::Signer;

/// The signature with no gram in it.
pub(crate) const OF_EMPTY_TEXT: &[u8] = &[0; format::BITSET_STEP];

/// The version of the format. Stored signatures of another version must not be used.
pub(crate) const FORMAT: u32 = 2;
