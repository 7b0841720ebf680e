use std::path::Path;

use napi::Env;
use napi_derive::napi;
use pi_natives::{Basis, Begun, Memo, milliseconds};

use crate::pack::Packer;
use crate::queue::{Pending, QUICK};
use crate::task::Task;

#[napi(string_enum = "camelCase")]
pub enum MemoAction {
    Get,
    Set,
    Begin,
    Holds,
    Finish,
    Delete,
    Clear,
}

#[napi(object, object_to_js = false)]
pub struct MemoRequest {
    pub name: String,
    pub config: String,
    pub ttl_ms: Option<f64>,
    #[napi(ts_type = "`${MemoAction}`")]
    pub action: MemoAction,
    pub path: Option<String>,
    pub json: Option<String>,
    /// The state of the file that a computation started from, as `begin` returned it.
    pub basis: Option<Vec<u8>>,
}

#[napi(catch_unwind, ts_return_type = "Promise<number | Failure>")]
pub fn memo<'env>(env: &'env Env, request: MemoRequest, task: &Task) -> Pending<'env> {
    QUICK.run(env, task, move |cache, cancel, out| {
        let ttl = request.ttl_ms.map(milliseconds);
        act(Memo { cache, name: &request.name, config: &request.config, ttl, cancel }, &request, out)
    })
}

fn act(memo: Memo, request: &MemoRequest, out: &mut Packer) -> pi_natives::Result<()> {
    let path = Path::new(request.path.as_deref().unwrap_or_default());
    let json = request.json.as_deref().unwrap_or_default();
    let basis = request.basis.as_deref().and_then(Basis::from_bytes);
    // No JSON is empty, so the empty string stands for no value.
    match request.action {
        MemoAction::Get => {
            let recall = memo.get(path);
            out.string(recall.value.as_deref().unwrap_or_default());
            out.string(&recall.key);
        }
        MemoAction::Set => memo.set(path, json)?,
        MemoAction::Begin => match memo.begin(path)? {
            Begun::Known(value) => out.string(&value),
            Begun::Unknown(basis) => {
                out.string("");
                out.list(basis.to_bytes().into_iter(), |out, byte| out.count(byte.into()));
            }
        },
        MemoAction::Holds => out.flag(basis.is_some_and(|basis| memo.holds(path, basis))),
        MemoAction::Finish => {
            if let Some(basis) = basis {
                memo.finish(path, basis, json);
            }
        }
        MemoAction::Delete => memo.delete(path),
        MemoAction::Clear => memo.clear(),
    }
    Ok(())
}
