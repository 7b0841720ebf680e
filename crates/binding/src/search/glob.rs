use napi::Env;
use napi_derive::napi;
use pi_natives::GlobOptions;

use super::{ScopeRequest, pack_report};
use crate::cache::count;
use crate::enums::FileType;
use crate::queue::{Pending, QUICK};
use crate::task::Task;

#[napi(object, object_to_js = false)]
pub struct GlobRequest {
    pub scope: ScopeRequest,
    pub patterns: Vec<String>,
    pub recursive: bool,
    pub file_type: Option<FileType>,
    pub ignore_case: bool,
    pub max_results: Option<f64>,
    pub sort_by_mtime: bool,
}

#[napi(catch_unwind, ts_return_type = "Promise<number | Failure>")]
pub fn glob<'env>(env: &'env Env, request: GlobRequest, task: &Task) -> Pending<'env> {
    let options = GlobOptions {
        file_type: request.file_type.map(Into::into),
        patterns: request.patterns,
        recursive: request.recursive,
        ignore_case: request.ignore_case,
        max_results: count(request.max_results),
        sort_by_mtime: request.sort_by_mtime,
    };
    QUICK.run(env, task, move |cache, cancel, out| {
        let result = pi_natives::glob(cache, &request.scope.into(), &options, cancel)?;
        out.reserve(result.matches.path_bytes() + result.matches.len(), result.matches.len() + 8);
        // One string crosses far quicker than a number for each row.
        out.string(&result.matches.file_types().map(|it| char::from(FileType::from(it) as u8)).collect::<String>());
        out.list(result.matches.iter(), |out, row| {
            out.joined(row.folder, row.name);
            if options.sort_by_mtime {
                out.flag(row.detail.is_some());
            }
            if let Some((mtime, size)) = row.detail {
                out.number(mtime);
                if row.file_type == pi_natives::FileType::File {
                    out.number(size as f64);
                }
            }
        });
        pack_report(out, &result.report);
        Ok(())
    })
}

#[napi(catch_unwind)]
pub fn escape_glob(text: String) -> String {
    pi_natives::escape_glob(&text)
}
