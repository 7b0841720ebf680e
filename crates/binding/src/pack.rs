//! A whole result crosses into JavaScript as one string and one array, which `Reader` takes apart there.

use napi::bindgen_prelude::{Float64Array, Object};
use napi::{Env, JsString};
use napi_derive::napi;
use pi_natives::Error;

/// The longest string that V8 makes.
const MAX_STRING_UNITS: usize = (1 << 29) - 24;

#[derive(Default)]
pub struct Packer {
    text: String,
    numbers: Vec<f64>,
}

impl Packer {
    pub fn reserve(&mut self, text_bytes: usize, numbers: usize) {
        self.text.reserve(text_bytes);
        self.numbers.reserve(numbers);
    }

    pub fn number(&mut self, value: f64) {
        self.numbers.push(value);
    }

    pub fn count(&mut self, value: usize) {
        self.number(value as f64);
    }

    pub fn flag(&mut self, value: bool) {
        self.number(value.into());
    }

    pub fn string(&mut self, value: &str) {
        self.joined("", value);
    }

    /// One string, from two parts.
    #[inline]
    pub fn joined(&mut self, start: &str, end: &str) {
        self.text.push_str(start);
        self.text.push_str(end);
        self.count(utf16_len(start) + utf16_len(end));
    }

    pub fn list<T>(&mut self, items: impl ExactSizeIterator<Item = T>, mut pack: impl FnMut(&mut Self, T)) {
        self.count(items.len());
        items.for_each(|item| pack(self, item));
    }

    /// Converts the text to a form that V8 only has to copy, so that the main thread does no decoding.
    pub fn finish(self) -> Result<Packed, Error> {
        let Self { text, numbers } = self;
        if text.len() > MAX_STRING_UNITS && utf16_len(&text) > MAX_STRING_UNITS {
            return Err(Error::LimitExceeded("The result is over the limit of 512 MiB".to_owned()));
        }
        let text = if text.is_ascii() { Text::Ascii(text) } else { Text::Wide(utf16(&text)) };
        Ok(Packed::Value { text, numbers })
    }
}

#[inline]
fn utf16_len(text: &str) -> usize {
    // A character's first byte stands for one unit, or for two if it starts four bytes.
    let units = |byte: u8| usize::from(byte & 0xC0 != 0x80) + usize::from(byte >= 0xF0);
    if text.is_ascii() { text.len() } else { text.bytes().map(units).sum() }
}

fn utf16(text: &str) -> Vec<u16> {
    let mut units = vec![0; text.len()];
    let len = encoding_rs::mem::convert_str_to_utf16(text, &mut units);
    units.truncate(len);
    units
}

pub enum Text {
    Ascii(String),
    Wide(Vec<u16>),
}

#[napi(object)]
pub struct Failure {
    pub code: String,
    pub message: String,
    pub path: Option<String>,
}

pub enum Packed {
    Value { text: Text, numbers: Vec<f64> },
    Failure(Failure),
}

impl Packed {
    /// A fault of this package, and not of the call.
    pub fn internal(message: String) -> Self {
        Self::Failure(Failure { code: "ERR_INTERNAL".to_owned(), message, path: None })
    }

    pub fn into_object(self, env: Env) -> napi::Result<Object<'static>> {
        let mut object = Object::new(&env)?;
        match self {
            Self::Value { text, numbers } => {
                let text: JsString = match text {
                    Text::Ascii(text) => env.create_string_latin1(text.as_bytes()),
                    Text::Wide(units) => env.create_string_utf16(&units),
                }?;
                object.set("text", text)?;
                object.set("numbers", Float64Array::new(numbers))?;
            }
            Self::Failure(failure) => object.set("failure", failure)?,
        }
        Ok(object)
    }
}

impl From<Error> for Packed {
    fn from(error: Error) -> Self {
        let path = error.path().map(|path| path.to_string_lossy().into_owned());
        Self::Failure(Failure { code: error.code().to_owned(), message: error.to_string(), path })
    }
}
