//! Results as plain Rust data, and the one place where they become R objects.
//!
//! R reports a failed allocation by a long jump, which would skip the destructors of every Rust
//! frame on the way. So results are finished first, and copied into R under a handler.

use std::ffi::{c_int, c_void};

use extendr_api::Robj;
use extendr_ffi::{
    cetype_t, R_NaString, Rf_allocVector, Rf_install, Rf_mkCharLenCE, Rf_protect, Rf_setAttrib,
    Rf_unprotect, INTEGER, LOGICAL, RAW, REAL, SET_STRING_ELT, SET_VECTOR_ELT, SEXP, SEXPTYPE,
};
use pairblock_core::Matrix;

pub enum Value {
    Null,
    Bytes(Vec<u8>),
    Flags(Vec<c_int>),
    Integers(Vec<i32>),
    Numbers(Vec<f64>),
    Texts(Vec<Option<String>>),
    /// The entries column after column, and the numbers of rows and columns.
    Matrix(Box<Value>, Box<Value>),
    List(Vec<Value>),
    /// The elements, and their names.
    Named(Box<Value>, Box<Value>),
}

/// A named list: `record!(rows = 3, label = "x")`.
macro_rules! record {
    ($($name:ident = $value:expr),* $(,)?) => {
        $crate::value::Value::named(vec![$((stringify!($name), $value.into())),*])
    };
}
pub(crate) use record;

/// What an R vector can hold; `None` is `NA`.
pub trait Element: Sized {
    fn vector(elements: impl Iterator<Item = Option<Self>>) -> Value;
}

impl Element for bool {
    fn vector(elements: impl Iterator<Item = Option<Self>>) -> Value {
        Value::Flags(elements.map(|flag| flag.map_or(i32::MIN, c_int::from)).collect())
    }
}

impl Element for i32 {
    fn vector(elements: impl Iterator<Item = Option<Self>>) -> Value {
        Value::Integers(elements.map(|number| number.unwrap_or(i32::MIN)).collect())
    }
}

impl Element for usize {
    fn vector(elements: impl Iterator<Item = Option<Self>>) -> Value {
        i32::vector(elements.map(|count| count?.try_into().ok()))
    }
}

impl Element for f64 {
    fn vector(elements: impl Iterator<Item = Option<Self>>) -> Value {
        // R's `NA` is the NaN whose low word is 1954.
        let missing = f64::from_bits(0x7FF0_0000_0000_0000 | 1954);
        Value::Numbers(elements.map(|number| number.unwrap_or(missing)).collect())
    }
}

impl Element for String {
    /// R strings cannot hold NUL. It becomes another control character, which R then refuses.
    fn vector(elements: impl Iterator<Item = Option<Self>>) -> Value {
        let storable =
            |text: String| if text.contains('\0') { text.replace('\0', "\u{1}") } else { text };
        Value::Texts(elements.map(|text| text.map(storable)).collect())
    }
}

impl Element for &str {
    fn vector(elements: impl Iterator<Item = Option<Self>>) -> Value {
        String::vector(elements.map(|text| text.map(str::to_owned)))
    }
}

impl<T: Element> From<T> for Value {
    fn from(element: T) -> Self {
        vec![element].into()
    }
}

impl<T: Element> From<Vec<T>> for Value {
    fn from(elements: Vec<T>) -> Self {
        T::vector(elements.into_iter().map(Some))
    }
}

impl<T: Element> From<Vec<Option<T>>> for Value {
    fn from(elements: Vec<Option<T>>) -> Self {
        T::vector(elements.into_iter())
    }
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, Into::into)
    }
}

impl From<()> for Value {
    fn from((): ()) -> Self {
        Self::Null
    }
}

impl From<Matrix> for Value {
    fn from(matrix: Matrix) -> Self {
        let (rows, columns) = matrix.shape();
        Self::Numbers(matrix.data.into()).shaped(rows, columns)
    }
}

impl Value {
    pub fn list<T: Into<Value>>(elements: impl IntoIterator<Item = T>) -> Self {
        Self::List(elements.into_iter().map(Into::into).collect())
    }

    pub fn named<Name: Element>(entries: impl IntoIterator<Item = (Name, Value)>) -> Self {
        let (names, values): (Vec<Name>, Vec<Value>) = entries.into_iter().unzip();
        Self::Named(Box::new(Self::List(values)), Box::new(names.into()))
    }

    pub fn integer_matrix(
        rows: usize,
        columns: usize,
        entry: impl Fn(usize, usize) -> i32,
    ) -> Self {
        let mut entries = Vec::with_capacity(rows * columns);
        for column in 0..columns {
            entries.extend((0..rows).map(|row| entry(row, column)));
        }
        Self::Integers(entries).shaped(rows, columns)
    }

    fn shaped(self, rows: usize, columns: usize) -> Self {
        Self::Matrix(Box::new(self), Box::new(vec![rows, columns].into()))
    }

    /// `None` if R has no memory for it. Only R's own thread may call this.
    pub fn to_r(&self) -> Option<Robj> {
        unsafe extern "C" fn body(value: *mut c_void) -> SEXP {
            copied(&*value.cast::<Value>())
        }
        unsafe extern "C" fn handler(condition: SEXP, failed: *mut c_void) -> SEXP {
            *failed.cast::<bool>() = true;
            condition
        }
        let mut failed = false;
        let (value, flag) = (self as *const Self as *mut c_void, &mut failed as *mut bool);
        // SAFETY: both pointers outlive the call, and a jump out of `body` passes only frames of
        // `copied`, which own nothing.
        let object = unsafe { Robj::from_sexp(R_tryCatchError(body, value, handler, flag.cast())) };
        (!failed).then_some(object)
    }
}

/// # Safety
/// Runs on R's thread. It may leave by a long jump, so it must own nothing that needs dropping.
unsafe fn copied(value: &Value) -> SEXP {
    let allocated =
        |kind: SEXPTYPE, length: usize| Rf_protect(Rf_allocVector(kind, length as isize));
    let with_attribute = |value: &Value, symbol: &[u8], attribute: &Value| {
        let object = Rf_protect(copied(value));
        let attribute = Rf_protect(copied(attribute));
        Rf_setAttrib(object, Rf_install(symbol.as_ptr().cast()), attribute);
        Rf_unprotect(1);
        object
    };
    unsafe fn filled<T>(
        object: SEXP,
        data: unsafe extern "C" fn(SEXP) -> *mut T,
        from: &[T],
    ) -> SEXP {
        if !from.is_empty() {
            data(object).copy_from_nonoverlapping(from.as_ptr(), from.len());
        }
        object
    }
    let object = match value {
        Value::Null => allocated(SEXPTYPE::NILSXP, 0),
        Value::Bytes(bytes) => filled(allocated(SEXPTYPE::RAWSXP, bytes.len()), RAW, bytes),
        Value::Flags(flags) => filled(allocated(SEXPTYPE::LGLSXP, flags.len()), LOGICAL, flags),
        Value::Integers(numbers) => {
            filled(allocated(SEXPTYPE::INTSXP, numbers.len()), INTEGER, numbers)
        }
        Value::Numbers(numbers) => {
            filled(allocated(SEXPTYPE::REALSXP, numbers.len()), REAL, numbers)
        }
        Value::Texts(texts) => {
            let object = allocated(SEXPTYPE::STRSXP, texts.len());
            for (at, text) in texts.iter().enumerate() {
                let string = match text {
                    Some(text) => {
                        Rf_mkCharLenCE(text.as_ptr().cast(), text.len() as c_int, cetype_t::CE_UTF8)
                    }
                    None => R_NaString,
                };
                SET_STRING_ELT(object, at as isize, string);
            }
            object
        }
        Value::List(elements) => {
            let object = allocated(SEXPTYPE::VECSXP, elements.len());
            for (at, element) in elements.iter().enumerate() {
                SET_VECTOR_ELT(object, at as isize, copied(element));
            }
            object
        }
        Value::Matrix(entries, shape) => with_attribute(entries, b"dim\0", shape),
        Value::Named(elements, names) => with_attribute(elements, b"names\0", names),
    };
    Rf_unprotect(1);
    object
}

// `SEXP` points to a type without fields, which is never read here.
#[allow(improper_ctypes)]
extern "C" {
    fn R_tryCatchError(
        body: unsafe extern "C" fn(*mut c_void) -> SEXP,
        data: *mut c_void,
        handler: unsafe extern "C" fn(SEXP, *mut c_void) -> SEXP,
        handler_data: *mut c_void,
    ) -> SEXP;
}
