//! The fields of a serde record, in order.
//!
//! The csv crate cannot flatten a record, writes 2 as `2.0`, and has no header for a table without rows.

use std::fmt::Error;

use serde::ser::{Impossible, Serialize, SerializeMap, SerializeStruct, Serializer};

use super::Cell;

pub(super) fn names(record: &impl Serialize) -> Vec<Cell> {
    record.serialize(Fields { cells: Vec::new(), are_names: true }).expect("a record is a struct")
}

pub(super) fn values(record: &impl Serialize) -> Vec<Cell> {
    record.serialize(Fields { cells: Vec::with_capacity(16), are_names: false }).expect("a record is a struct")
}

struct Fields {
    cells: Vec<Cell>,
    are_names: bool,
}

type Result<T = Vec<Cell>> = std::result::Result<T, Error>;
type Never = Impossible<Vec<Cell>, Error>;

impl Fields {
    fn push(&mut self, is_name: bool, item: &(impl Serialize + ?Sized)) -> Result<()> {
        if is_name == self.are_names {
            self.cells.push(serde_json::to_value(item).map_err(|_| Error)?.into());
        }
        Ok(())
    }
}

macro_rules! refuse {
    ($ok:ty: $($method:ident$(<$item:ident>)?($($argument:ty),*))*) => {$(
        fn $method$(<$item: Serialize + ?Sized>)?(self, $(_: $argument),*) -> Result<$ok> {
            Err(Error)
        }
    )*};
}

impl Serializer for Fields {
    type Ok = Vec<Cell>;
    type Error = Error;
    type SerializeMap = Self;
    type SerializeStruct = Self;
    type SerializeSeq = Never;
    type SerializeTuple = Never;
    type SerializeTupleStruct = Never;
    type SerializeTupleVariant = Never;
    type SerializeStructVariant = Never;

    /// A struct that has a flattened field comes as a map.
    fn serialize_map(self, _: Option<usize>) -> Result<Self> {
        Ok(self)
    }

    fn serialize_struct(self, _: &str, _: usize) -> Result<Self> {
        Ok(self)
    }

    refuse!(Vec<Cell>: serialize_bool(bool) serialize_char(char) serialize_str(&str) serialize_bytes(&[u8])
        serialize_i8(i8) serialize_i16(i16) serialize_i32(i32) serialize_i64(i64) serialize_f32(f32) serialize_f64(f64)
        serialize_u8(u8) serialize_u16(u16) serialize_u32(u32) serialize_u64(u64) serialize_none() serialize_some<T>(&T)
        serialize_unit() serialize_unit_struct(&str) serialize_unit_variant(&str, u32, &str)
        serialize_newtype_struct<T>(&str, &T) serialize_newtype_variant<T>(&str, u32, &str, &T));
    refuse!(Never: serialize_seq(Option<usize>) serialize_tuple(usize) serialize_tuple_struct(&str, usize)
        serialize_tuple_variant(&str, u32, &str, usize) serialize_struct_variant(&str, u32, &str, usize));
}

impl SerializeMap for Fields {
    type Ok = Vec<Cell>;
    type Error = Error;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, name: &T) -> Result<()> {
        self.push(true, name)
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        self.push(false, value)
    }

    fn end(self) -> Result {
        Ok(self.cells)
    }
}

impl SerializeStruct for Fields {
    type Ok = Vec<Cell>;
    type Error = Error;

    fn serialize_field<T: Serialize + ?Sized>(&mut self, name: &str, value: &T) -> Result<()> {
        self.serialize_entry(name, value)
    }

    fn end(self) -> Result {
        Ok(self.cells)
    }
}
