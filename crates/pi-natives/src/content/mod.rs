//! What is made of the bytes of a file: decoded text, and signatures of that text.

pub(crate) mod in_memory;
pub(crate) mod signature;
pub(crate) mod text;
