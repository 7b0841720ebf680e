//! Carries a result into JavaScript as a flat sequence of values, from which `Reader` builds the rows there.
//!
//! Building objects is far cheaper in JavaScript than through Node-API, so only strings and numbers cross. Each string
//! is created by itself: V8 would make a slice of one large string a view, and a kept row would keep the whole result.

use napi::bindgen_prelude::{JsValuesTupleIntoVec, ToNapiValue};
use napi::{Env, JsValue, sys};

use crate::enums::SkipReason;

/// A batch crosses as the arguments of one function call, so it must fit on the stack with room to spare.
const BATCH_VALUES: usize = 1024;
/// A batch ends once its strings have this many bytes, so that the heap is checked often enough.
const BATCH_TEXT_BYTES: usize = 256 << 10;
/// The heap that a value takes, with its share of the object or array that holds it, in the leanest kind of row.
const MIN_VALUE_BYTES: usize = 16;
/// The same in the most costly kind of row, with the header of a string.
const MAX_VALUE_BYTES: usize = 64;

/// A value, or its length if it is kept in one of the buffers of `Packer`.
#[derive(Clone, Copy)]
enum Value {
    Integer(u32),
    Float,
    Flag(bool),
    Ascii(u32),
    Utf16(u32),
    SkipReason(SkipReason),
}

impl Value {
    fn text_bytes(self) -> usize {
        match self {
            Self::Ascii(len) => len as usize,
            Self::Utf16(len) => len as usize * size_of::<u16>(),
            _ => 0,
        }
    }
}

/// Collects the values of a result. It holds text in the forms that V8 only has to copy, so that the main thread does
/// no decoding. The core's limits keep every string below V8's greatest length.
#[derive(Default)]
pub struct Packer {
    values: Vec<Value>,
    floats: Vec<f64>,
    ascii: String,
    utf16: Vec<u16>,
}

impl Packer {
    pub fn reserve(&mut self, text_bytes: usize, values: usize) {
        self.ascii.reserve(text_bytes);
        self.values.reserve(values);
    }

    pub fn number(&mut self, value: f64) {
        self.values.push(Value::Float);
        self.floats.push(value);
    }

    #[inline]
    pub fn count(&mut self, value: usize) {
        match u32::try_from(value) {
            Ok(value) => self.values.push(Value::Integer(value)),
            Err(_) => self.number(value as f64),
        }
    }

    pub fn flag(&mut self, value: bool) {
        self.values.push(Value::Flag(value));
    }

    pub fn skip_reason(&mut self, value: SkipReason) {
        self.values.push(Value::SkipReason(value));
    }

    pub fn string(&mut self, value: &str) {
        if value.is_ascii() {
            self.ascii(&[value]);
        } else {
            let start = self.utf16.len();
            self.utf16.resize(start + value.len(), 0);
            let len = encoding_rs::mem::convert_str_to_utf16(value, &mut self.utf16[start..]);
            self.utf16.truncate(start + len);
            self.values.push(Value::Utf16(len as u32));
        }
    }

    /// Adds the one string that is `start` followed by `end`.
    #[inline]
    pub fn joined(&mut self, start: &str, end: &str) {
        if start.is_ascii() && end.is_ascii() { self.ascii(&[start, end]) } else { self.string(&[start, end].concat()) }
    }

    pub fn list<T>(&mut self, items: impl ExactSizeIterator<Item = T>, mut pack: impl FnMut(&mut Self, T)) {
        self.count(items.len());
        items.for_each(|item| pack(self, item));
    }

    /// A lower bound on the JavaScript heap that the whole result will take.
    pub fn min_heap_bytes(&self) -> usize {
        self.values.len() * MIN_VALUE_BYTES + self.ascii.len() + size_of_val(&*self.utf16)
    }

    #[inline]
    fn ascii(&mut self, parts: &[&str]) {
        let start = self.ascii.len();
        for part in parts {
            self.ascii.push_str(part);
        }
        self.values.push(Value::Ascii((self.ascii.len() - start) as u32));
    }
}

/// Hands out the values of a finished result, a batch at a time.
pub struct Unpacker {
    packed: Packer,
    /// The next unread index of each buffer of `packed`.
    value_at: usize,
    float_at: usize,
    ascii_at: usize,
    utf16_at: usize,
}

impl Unpacker {
    pub fn new(packed: Packer) -> Self {
        Self { packed, value_at: 0, float_at: 0, ascii_at: 0, utf16_at: 0 }
    }

    pub fn is_done(&self) -> bool {
        self.value_at == self.packed.values.len()
    }

    /// An upper bound on the JavaScript heap that the next batch, and the rows made of it, will take.
    pub fn max_batch_bytes(&self) -> usize {
        let (values, text_bytes) = self.measure_batch();
        values * MAX_VALUE_BYTES + text_bytes
    }

    pub fn next_batch(&mut self, env: Env) -> napi::Result<Batch> {
        let (len, _) = self.measure_batch();
        let Packer { values, floats, ascii, utf16 } = &self.packed;
        let mut batch = Vec::with_capacity(len);
        for &value in take(values, &mut self.value_at, len) {
            batch.push(match value {
                Value::Integer(integer) => env.create_uint32(integer)?.raw(),
                Value::Float => env.create_double(take(floats, &mut self.float_at, 1)[0])?.raw(),
                Value::Flag(flag) => flag.into_unknown(&env)?.raw(),
                Value::SkipReason(reason) => reason.into_unknown(&env)?.raw(),
                Value::Ascii(len) => {
                    env.create_string_latin1(take(ascii.as_bytes(), &mut self.ascii_at, len as usize))?.raw()
                }
                Value::Utf16(len) => env.create_string_utf16(take(utf16, &mut self.utf16_at, len as usize))?.raw(),
            });
        }
        Ok(Batch(batch))
    }

    /// The number of values in the next batch, and the bytes of its strings.
    fn measure_batch(&self) -> (usize, usize) {
        let (mut len, mut text_bytes) = (0, 0);
        for value in self.packed.values[self.value_at..].iter().take(BATCH_VALUES) {
            len += 1;
            text_bytes += value.text_bytes();
            if text_bytes >= BATCH_TEXT_BYTES {
                break;
            }
        }
        (len, text_bytes)
    }
}

/// The next `len` items of `buffer`, past which `at` is moved.
fn take<'a, T>(buffer: &'a [T], at: &mut usize, len: usize) -> &'a [T] {
    *at += len;
    &buffer[*at - len..*at]
}

/// JavaScript values, as the arguments of a call. That costs far less than setting an array's elements one by one.
pub struct Batch(Vec<sys::napi_value>);

impl JsValuesTupleIntoVec for Batch {
    fn into_vec(self, _: sys::napi_env) -> napi::Result<Vec<sys::napi_value>> {
        Ok(self.0)
    }
}
