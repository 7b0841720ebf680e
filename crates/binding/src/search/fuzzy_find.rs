use napi::Env;
use napi::bindgen_prelude::Object;
use napi_derive::napi;
use pi_natives::FuzzyOptions;

use super::{ScopeRequest, pack_report};
use crate::task::{CancelHandle, QUICK};

#[napi(object, object_to_js = false)]
pub struct FuzzyRequest {
    pub scope: ScopeRequest,
    pub query: String,
    pub max_results: f64,
    pub positions: bool,
    pub boost: Vec<String>,
}

#[napi(catch_unwind)]
pub fn fuzzy_find<'env>(env: &'env Env, request: FuzzyRequest, handle: &CancelHandle) -> napi::Result<Object<'env>> {
    let FuzzyRequest { scope, query, max_results, positions, boost } = request;
    let options = FuzzyOptions { query, max_results: max_results as usize, positions, boost };
    QUICK.run(env, handle, move |cache, cancel, out| {
        let result = pi_natives::fuzzy_find(cache, &scope.into(), &options, cancel)?;
        out.list(result.matches.iter(), |out, row| {
            out.string(&row.path);
            out.flag(row.is_directory);
            out.number(row.score.into());
            if positions {
                out.list(row.positions.iter(), |out, &position| out.number(position.into()));
            }
        });
        out.count(result.total_matches);
        pack_report(out, &result.report);
        Ok(())
    })
}
