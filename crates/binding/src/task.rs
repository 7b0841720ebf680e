//! Runs a call off the main thread, and settles its promise whatever happens there.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, OnceLock};

use napi::Env;
use napi::bindgen_prelude::Object;
use napi_derive::napi;
use pi_natives::{Cancel, ScanCache};
use tokio::runtime::{Builder, Runtime};

use crate::cache::cache;
use crate::pack::{Packed, Packer};

/// Parsers of patterns recurse, within bounds that assume this much. Only what is used takes memory.
const STACK_BYTES: usize = 8 << 20;

/// Threads of our own, which leave Node's four for `fs`. They start on demand and end when idle.
pub struct Lane {
    max_threads: usize,
    runtime: OnceLock<std::io::Result<Runtime>>,
}

/// Greps can take seconds, so they queue apart from the calls that a keystroke waits for.
pub static GREPS: Lane = Lane { max_threads: 8, runtime: OnceLock::new() };
pub static QUICK: Lane = Lane { max_threads: 24, runtime: OnceLock::new() };

/// Stops one call. It also does so when collected, which ends the work of a Worker that is gone.
#[napi]
#[derive(Default)]
pub struct CancelHandle {
    cancel: Cancel,
}

#[napi]
impl CancelHandle {
    #[napi(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    #[napi]
    pub fn cancel(&self) {
        self.cancel.cancel();
    }
}

impl Drop for CancelHandle {
    fn drop(&mut self) {
        self.cancel.cancel();
    }
}

impl Lane {
    /// Returns a promise of what `work` packs, or of its failure.
    pub fn run<'env>(
        &self,
        env: &'env Env,
        handle: &CancelHandle,
        work: impl FnOnce(&ScanCache, &Cancel, &mut Packer) -> pi_natives::Result<()> + Send + 'static,
    ) -> napi::Result<Object<'env>> {
        type Resolver = Box<dyn FnOnce(Env) -> napi::Result<Object<'static>>>;
        let (deferred, promise) = env.create_deferred::<Object<'static>, Resolver>()?;
        // Claimed by the task, or here if no thread can start. Tokio keeps the task even then, and would run it later.
        let deferred = Arc::new(Mutex::new(Some(deferred)));
        let claim = move || {
            let deferred = deferred.lock().ok()?.take()?;
            Some(|packed: Packed| deferred.resolve(Box::new(move |env| packed.into_object(env))))
        };
        let (cancel, claim_later) = (handle.cancel.clone(), claim.clone());
        let task = move || {
            let Some(settle) = claim_later() else { return };
            let mut packer = Packer::default();
            let outcome =
                catch_unwind(AssertUnwindSafe(|| work(cache(), &cancel, &mut packer).and_then(|()| packer.finish())));
            settle(match outcome {
                Ok(outcome) => outcome.unwrap_or_else(Packed::from),
                Err(panic) => Packed::internal(format!("@pi/natives has a fault: {}", describe(&*panic))),
            });
        };
        if let Err(problem) = self.spawn(task)
            && let Some(settle) = claim()
        {
            settle(Packed::internal(format!("No thread could be started: {problem}")));
        }
        Ok(promise)
    }

    fn spawn(&self, task: impl FnOnce() + Send + 'static) -> Result<(), String> {
        let runtime = self.runtime.get_or_init(|| {
            let mut builder = Builder::new_current_thread();
            builder.max_blocking_threads(self.max_threads).thread_stack_size(STACK_BYTES).thread_name("pi-call").build()
        });
        let runtime = runtime.as_ref().map_err(ToString::to_string)?;
        // Tokio panics when the system refuses it a first thread.
        catch_unwind(AssertUnwindSafe(|| drop(runtime.spawn_blocking(task))))
            .map_err(|panic| describe(&*panic).to_owned())
    }
}

fn describe(panic: &(dyn Any + Send)) -> &str {
    panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied()).unwrap_or("a panic")
}

/// Lets the tests show that a panic becomes a rejection. The package does not export it.
#[napi(catch_unwind)]
pub fn panic_for_test<'env>(env: &'env Env, _request: Object, handle: &CancelHandle) -> napi::Result<Object<'env>> {
    QUICK.run(env, handle, |_, _, _| panic!("a test asked for this panic"))
}
