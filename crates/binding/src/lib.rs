//! The Node-API binding: options in, results and errors out. `packages/natives/src/addon.ts` is its other side.

#![allow(clippy::needless_pass_by_value, reason = "napi hands arguments over by value")]
#![cfg_attr(test, allow(dead_code, reason = "napi registers no exports in a test build"))]

mod cache;
mod disk;
mod files;
mod pack;
mod search;
mod task;
