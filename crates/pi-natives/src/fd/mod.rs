//! Fuzzy search of paths.

mod align;
mod cost;
mod query;
mod rank;
mod scan;
mod score;
mod sieve;
mod slip;
#[cfg(test)]
mod tests;
mod text;
mod top;
