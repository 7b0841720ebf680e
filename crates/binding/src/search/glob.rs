use napi::Env;
use napi::bindgen_prelude::Object;
use napi_derive::napi;
use pi_natives::{FileType, GlobOptions};

use super::{ScopeRequest, pack_report};
use crate::cache::count;
use crate::task::{CancelHandle, QUICK};

#[napi(object, object_to_js = false)]
pub struct GlobRequest {
    pub scope: ScopeRequest,
    pub patterns: Vec<String>,
    pub recursive: bool,
    pub file_type: Option<u32>,
    pub ignore_case: bool,
    pub max_results: Option<f64>,
    pub sort_by_mtime: bool,
}

#[napi(catch_unwind)]
pub fn glob<'env>(env: &'env Env, request: GlobRequest, handle: &CancelHandle) -> napi::Result<Object<'env>> {
    let is_wanted = |file_type: &FileType| request.file_type == Some(*file_type as u32);
    let options = GlobOptions {
        file_type: [FileType::File, FileType::Dir, FileType::Symlink].into_iter().find(is_wanted),
        patterns: request.patterns,
        recursive: request.recursive,
        ignore_case: request.ignore_case,
        max_results: count(request.max_results),
        sort_by_mtime: request.sort_by_mtime,
    };
    QUICK.run(env, handle, move |cache, cancel, out| {
        let result = pi_natives::glob(cache, &request.scope.into(), &options, cancel)?;
        out.reserve(result.matches.path_bytes(), result.matches.len() * 2 + 8);
        out.list(result.matches.iter(), |out, row| {
            out.joined(row.folder, row.name);
            out.count(row.file_type as usize);
            if options.sort_by_mtime {
                out.flag(row.detail.is_some());
            }
            if let Some((mtime, size)) = row.detail {
                out.number(mtime);
                if row.file_type == FileType::File {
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
