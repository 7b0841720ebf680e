use std::any::Any;
use std::sync::OnceLock;

/// Room for what higher layers derive from a value, one item for each type. The value need not know those types.
#[derive(Default)]
pub(crate) struct Derived([OnceLock<Box<dyn Any + Send + Sync>>; Self::TYPES]);

impl Derived {
    /// Raise this when another type is to be kept.
    const TYPES: usize = 2;

    #[inline]
    pub fn get<T: Any>(&self) -> Option<&T> {
        self.0.iter().find_map(|slot| slot.get()?.downcast_ref())
    }

    #[inline]
    pub fn get_or_init<T: Any + Send + Sync>(&self, init: impl Fn() -> T) -> &T {
        let found = self.0.iter().find_map(|slot| slot.get_or_init(|| Box::new(init())).downcast_ref());
        found.expect("there is a slot for each type")
    }
}
