//! What `heap.ts` needs from the engine and cannot ask for in JavaScript.

use napi::Env;
use napi_derive::napi;

/// Makes V8 collect all garbage now. Node-API has no call for that, but V8 collects at once when it is told that
/// external memory has grown by more than half of its heap limit. Where it does not, nothing else changes.
#[napi]
pub fn collect_garbage(env: Env, heap_limit: i64) -> napi::Result<()> {
    // V8 takes a change of 32 GiB or more for a bug, and aborts.
    let bytes = heap_limit.min(16 << 30);
    env.adjust_external_memory(bytes)?;
    env.adjust_external_memory(-bytes)?;
    Ok(())
}
