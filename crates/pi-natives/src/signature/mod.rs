//! Signatures: a few hundred bytes per file that let a grep skip it unread.
//!
//! A [`Signer`] records which *grams*, runs of four bytes with ASCII case folded, a text holds. A [`Query`] knows the
//! grams that any match of a regex must hold. Grams share bits, so a signature can only ever rule a file out.
//!
//! # Format
//!
//! A text is cut after line ends into *blocks*, so that a large one does not set every bit; most texts are one block.
//! Each block has a *bitset* of `n` bytes, where `n` is a multiple of 8 from 8 to 4,096. For each gram `g` of the
//! block, read as a little-endian `u32`, bit `slot / 4096` of byte `slot % 4096 % n` is set, where
//! `slot = ((g | 0x20202020) * 0x9E3779B1 mod 2^32) >> 17`.
//!
//! The length of a signature tells its two forms apart, so that testing the usual one reads no header:
//!
//! | length | text | bytes |
//! |---|---|---|
//! | even | one block, all ASCII | the bitset |
//! | odd | any other | 1 if the text is all ASCII, else 0; then for each block, `n` as a little-endian `u16` and the bitset |

mod format;
mod need;
mod query;
mod signer;
mod table;

pub(crate) use query::Query;
pub(crate) use signer::Signer;

/// The version of the format. Stored signatures of another version must not be used.
pub(crate) const FORMAT: u32 = 1;
