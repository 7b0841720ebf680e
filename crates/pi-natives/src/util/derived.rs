use std::any::Any;
use std::sync::OnceLock;

/// Room for what higher layers derive from a value, whose own type need not know them. Each field serves one purpose.
#[derive(Default)]
pub(crate) struct Derived {
    /// It avoids the extra indirection of `any`, for a loop over thousands of values.
    pub words: OnceLock<Box<[u64]>>,
    any: OnceLock<Box<dyn Any + Send + Sync>>,
}

impl Derived {
    #[inline]
    pub fn get<T: Any>(&self) -> Option<&T> {
        self.any.get()?.downcast_ref()
    }

    pub fn get_or_default<T: Any + Default + Send + Sync>(&self) -> &T {
        self.any.get_or_init(|| Box::<T>::default()).downcast_ref().expect("only one type is derived from a value")
    }
}
