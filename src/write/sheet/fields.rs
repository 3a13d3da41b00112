//! A serde serializer that turns a flat record into a row of cells, or into the names of its columns.
//!
//! The csv crate's own cannot flatten, writes 2 as `2.0`, and has no header for a table without rows.

use std::fmt::{Error, Result};

use serde::ser::{Impossible, Serialize, SerializeMap, SerializeStruct, Serializer};

use super::Cell;

pub(super) fn fields(record: &impl Serialize, wants_names: bool) -> Vec<Cell> {
    let mut fields = Fields { cells: Vec::with_capacity(16), wants_names };
    record.serialize(&mut fields).expect("a row holds only text, numbers and flags");
    fields.cells
}

struct Fields {
    cells: Vec<Cell>,
    wants_names: bool,
}

/// A list, which no cell can hold.
type Nested = Impossible<(), Error>;

macro_rules! cells {
    ($($method:ident($($value:ident: $type:ty)?) => $cell:expr),*) => {$(
        fn $method(self, $($value: $type)?) -> Result {
            self.cells.push($cell);
            Ok(())
        }
    )*};
}

macro_rules! whole {
    ($($method:ident($type:ty)),*) => { cells! { $($method(number: $type) => Cell::Whole(number as i64)),* } };
}

macro_rules! refused {
    ($ok:ty: $($method:ident($($type:ty),*)),*) => {$(
        fn $method(self, $(_: $type),*) -> std::result::Result<$ok, Error> {
            Err(Error)
        }
    )*};
}

impl Serializer for &mut Fields {
    type Ok = ();
    type Error = Error;
    type SerializeMap = Self;
    type SerializeStruct = Self;
    type SerializeSeq = Nested;
    type SerializeTuple = Nested;
    type SerializeTupleStruct = Nested;
    type SerializeTupleVariant = Nested;
    type SerializeStructVariant = Nested;

    cells! { serialize_none() => Cell::Empty, serialize_unit() => Cell::Empty, serialize_bool(is: bool) => Cell::Flag(is) }
    cells! { serialize_str(text: &str) => text.into(), serialize_char(letter: char) => Cell::text(letter) }
    cells! { serialize_f64(x: f64) => Cell::Number(x), serialize_f32(x: f32) => Cell::Figure(x.to_string()) }
    whole! { serialize_i8(i8), serialize_i16(i16), serialize_i32(i32), serialize_i64(i64) }
    whole! { serialize_u8(u8), serialize_u16(u16), serialize_u32(u32), serialize_u64(u64) }
    refused! { (): serialize_bytes(&[u8]), serialize_unit_struct(&str) }
    refused! { Nested: serialize_seq(Option<usize>), serialize_tuple(usize), serialize_tuple_struct(&str, usize) }
    refused! { Nested: serialize_tuple_variant(&str, u32, &str, usize), serialize_struct_variant(&str, u32, &str, usize) }

    fn serialize_unit_variant(self, _: &str, _: u32, name: &str) -> Result {
        self.serialize_str(name)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result {
        value.serialize(self)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: &str, value: &T) -> Result {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(self, _: &str, _: u32, _: &str, _: &T) -> Result {
        Err(Error)
    }

    /// A record with a flattened field comes as a map.
    fn serialize_map(self, _: Option<usize>) -> std::result::Result<Self, Error> {
        Ok(self)
    }

    fn serialize_struct(self, _: &str, _: usize) -> std::result::Result<Self, Error> {
        Ok(self)
    }
}

impl SerializeMap for &mut Fields {
    type Ok = ();
    type Error = Error;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, name: &T) -> Result {
        if self.wants_names { name.serialize(&mut **self) } else { Ok(()) }
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result {
        if self.wants_names { Ok(()) } else { value.serialize(&mut **self) }
    }

    fn end(self) -> Result {
        Ok(())
    }
}

impl SerializeStruct for &mut Fields {
    type Ok = ();
    type Error = Error;

    fn serialize_field<T: Serialize + ?Sized>(&mut self, name: &str, value: &T) -> Result {
        self.serialize_entry(name, value)
    }

    fn end(self) -> Result {
        Ok(())
    }
}
