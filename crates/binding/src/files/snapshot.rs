use napi::Env;
use napi::bindgen_prelude::Object;
use napi_derive::napi;

use crate::search::{ScopeRequest, pack_report};
use crate::task::{CancelHandle, GREPS};

#[napi(object, object_to_js = false)]
pub struct SnapshotRequest {
    pub scope: ScopeRequest,
    pub patterns: Vec<String>,
}

#[napi(catch_unwind)]
pub fn snapshot<'env>(env: &'env Env, request: SnapshotRequest, handle: &CancelHandle) -> napi::Result<Object<'env>> {
    GREPS.run(env, handle, move |cache, cancel, out| {
        let snapshot = pi_natives::snapshot(cache, &request.scope.into(), &request.patterns, cancel)?;
        out.list(snapshot.files.iter(), |out, (path, version)| {
            out.string(path);
            out.string(&format!("{version:016x}"));
        });
        out.string(&format!("{:032x}", snapshot.fingerprint));
        pack_report(out, &snapshot.report);
        Ok(())
    })
}
