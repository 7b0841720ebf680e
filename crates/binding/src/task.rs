//! The state of one asynchronous call, which JavaScript and the thread that runs it share.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use napi::Env;
use napi::bindgen_prelude::{Function, Unknown};
use napi_derive::napi;
use pi_natives::Cancel;

use crate::pack::{Batch, Packer, Unpacker};

#[derive(Default)]
pub struct TaskState {
    pub cancel: Cancel,
    result: Mutex<Option<Unpacker>>,
}

impl TaskState {
    /// Keeps `packed` for JavaScript to read, unless the task has been closed.
    pub fn deliver(&self, packed: Packer) {
        let mut result = self.result();
        if !self.cancel.is_cancelled() {
            *result = Some(Unpacker::new(packed));
        }
    }

    fn result(&self) -> MutexGuard<'_, Option<Unpacker>> {
        self.result.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// One asynchronous call. It holds the result outside the JavaScript heap until that has been read.
#[napi]
#[derive(Default)]
pub struct Task {
    state: Arc<TaskState>,
}

#[napi]
impl Task {
    #[napi(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    /// An upper bound on the heap that the next batch of values, and the rows made of it, will take.
    #[napi]
    pub fn max_batch_bytes(&self) -> f64 {
        self.state.result().as_ref().map_or(0, Unpacker::max_batch_bytes) as f64
    }

    /// Calls `collect` with the next batch of the result's values, and returns what it returns.
    #[napi(catch_unwind, ts_args_type = "collect: (...values: unknown[]) => unknown[]", ts_return_type = "unknown[]")]
    pub fn read<'env>(&self, env: Env, collect: Function<'env, Batch, Unknown<'env>>) -> napi::Result<Unknown<'env>> {
        let mut result = self.state.result();
        let unpacker = result.as_mut().ok_or_else(|| napi::Error::from_reason("The result has no more values"))?;
        let batch = unpacker.next_batch(env)?;
        if unpacker.is_done() {
            *result = None;
        }
        drop(result);
        collect.call(batch)
    }

    /// Stops the work, and frees what is left of the result.
    #[napi]
    pub fn close(&self) {
        self.state.cancel.cancel();
        *self.state.result() = None;
    }
}

impl Task {
    pub fn state(&self) -> Arc<TaskState> {
        Arc::clone(&self.state)
    }
}

/// A Worker that ends drops its tasks, which stops their work.
impl Drop for Task {
    fn drop(&mut self) {
        self.close();
    }
}
