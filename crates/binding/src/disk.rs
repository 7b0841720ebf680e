//! The calls that control the disk tier.

use napi::Env;
use napi::bindgen_prelude::Object;
use napi_derive::napi;

use crate::cache::cache;
use crate::task::{CancelHandle, QUICK};

#[napi(catch_unwind)]
pub fn flush<'env>(env: &'env Env, _request: Object, handle: &CancelHandle) -> napi::Result<Object<'env>> {
    QUICK.run(env, handle, |cache, _, _| {
        cache.flush();
        Ok(())
    })
}

#[napi(catch_unwind)]
pub fn clear_disk<'env>(env: &'env Env, _request: Object, handle: &CancelHandle) -> napi::Result<Object<'env>> {
    QUICK.run(env, handle, |cache, _, _| {
        cache.clear_disk();
        Ok(())
    })
}

#[napi(catch_unwind)]
pub fn has_unsaved_changes() -> bool {
    cache().has_unsaved_changes()
}
