use napi::Env;
use napi_derive::napi;

use crate::queue::{GREPS, Pending};
use crate::search::{ScopeRequest, pack_report};
use crate::task::Task;

#[napi(object, object_to_js = false)]
pub struct SnapshotRequest {
    pub scope: ScopeRequest,
    pub patterns: Vec<String>,
}

#[napi(catch_unwind, ts_return_type = "Promise<number | Failure>")]
pub fn snapshot<'env>(env: &'env Env, request: SnapshotRequest, task: &Task) -> Pending<'env> {
    GREPS.run(env, task, move |cache, cancel, out| {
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
