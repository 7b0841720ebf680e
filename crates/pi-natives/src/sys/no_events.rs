//! Systems whose change events arrive late, or not at all. Stamps do all the work there.

use std::ffi::OsStr;

use super::{Event, OpenDir};

pub(crate) enum Events {}

impl Events {
    pub fn open() -> Option<Self> {
        None
    }

    pub fn user_limit() -> Option<usize> {
        None
    }

    pub fn watch(&self, _: &OpenDir) -> Option<i32> {
        match *self {}
    }

    pub fn unwatch(&self, _: i32) {
        match *self {}
    }

    pub fn drain(&self, _: impl FnMut(i32, Event, &OsStr)) {
        match *self {}
    }
}
