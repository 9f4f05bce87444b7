//! Reads values that any program may have sent, in bounded time and memory.
//!
//! zbus's own variants take dozens of bytes for each byte of a picture, so a large one would use up
//! the machine's memory. Here a picture is shrunk as it is read, and long text is cut.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::marker::PhantomData;

use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};
use zbus::{Signature, Type};

use crate::model::pixels::{Channels, Pixels};

/// A value with more parts than this is refused.
const MAX_PARTS: usize = 20_000;
const MAX_TEXT_BYTES: usize = 8192;
/// This many bytes of text count as one part.
const TEXT_PER_PART: usize = 64;
/// The pictures after this many are passed over.
const MAX_PICTURES: usize = 12;

/// A value of whatever type the sender chose.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Loose {
    /// Also a flag, since senders mix the two up.
    Number(f64),
    Text(String),
    Picture(Pixels),
    /// An array or a structure.
    List(Vec<Self>),
    Fields(BTreeMap<String, Self>),
    /// Something missing, plain bytes, or a picture that makes no sense.
    #[default]
    Nothing,
}

impl Loose {
    pub fn field(&self, name: &str) -> &Self {
        match self {
            Self::Fields(fields) => fields.get(name).unwrap_or(&Self::Nothing),
            _ => &Self::Nothing,
        }
    }

    /// Empty if it is anything else.
    pub fn text(&self) -> &str {
        match self {
            Self::Text(text) => text,
            _ => "",
        }
    }

    /// Empty if it is anything else.
    pub fn list(&self) -> &[Self] {
        match self {
            Self::List(items) => items,
            _ => &[],
        }
    }

    pub fn number(&self) -> Option<f64> {
        match self {
            Self::Number(number) => Some(*number),
            _ => None,
        }
    }

    pub fn flag(&self) -> Option<bool> {
        self.number().map(|number| number != 0.0)
    }

    pub fn picture(&self) -> Option<&Pixels> {
        match self {
            Self::Picture(pixels) => Some(pixels),
            _ => None,
        }
    }
}

/// An argument or an answer that has the signature of `T`.
pub struct Bounded<T>(pub Loose, PhantomData<T>);

impl<T: Type> Type for Bounded<T> {
    const SIGNATURE: &'static Signature = T::SIGNATURE;
}

impl<'de, T: Type> Deserialize<'de> for Bounded<T> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let reader = Reader {
            signature: T::SIGNATURE,
            parts: &Cell::new(0),
            pictures: &Cell::new(0),
        };
        Ok(Self(reader.deserialize(from)?, PhantomData))
    }
}

/// `a{sv}`.
pub type Fields = Bounded<std::collections::HashMap<String, zbus::OwnedVariant>>;

/// A notification's picture: width, height, stride, alpha, bits, channels and bytes.
type Image<'a> = (i32, i32, i32, bool, i32, i32, &'a [u8]);
/// A tray item's icon: width, height and bytes.
type Pixmap<'a> = (i32, i32, &'a [u8]);

#[derive(Clone, Copy)]
struct Reader<'a> {
    signature: &'a Signature,
    /// How many have been read so far.
    parts: &'a Cell<usize>,
    pictures: &'a Cell<usize>,
}

impl<'a> Reader<'a> {
    fn of(self, signature: &'a Signature) -> Self {
        Self { signature, ..self }
    }

    fn count<E: de::Error>(self, parts: usize) -> Result<(), E> {
        self.parts.set(self.parts.get() + parts);
        match self.parts.get() <= MAX_PARTS {
            true => Ok(()),
            false => Err(E::custom("it has too many parts")),
        }
    }

    fn picture(self, shrink: impl FnOnce() -> Option<Pixels>) -> Loose {
        let has_room = self.pictures.replace(self.pictures.get() + 1) < MAX_PICTURES;
        let pixels = has_room.then(shrink).flatten();
        pixels.map_or(Loose::Nothing, Loose::Picture)
    }
}

impl<'de> DeserializeSeed<'de> for Reader<'_> {
    type Value = Loose;

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<Loose, D::Error> {
        self.count(1)?;
        if self.signature == Image::SIGNATURE {
            let (width, height, stride, _, bits, channels, bytes) = Image::deserialize(from)?;
            let channels = match (bits, channels) {
                (8, 3) => Channels::Rgb,
                (8, 4) => Channels::Rgba,
                _ => return Ok(Loose::Nothing),
            };
            Ok(self.picture(|| Pixels::shrunk((width, height), stride, channels, bytes)))
        } else if self.signature == Pixmap::SIGNATURE {
            let (width, height, bytes) = Pixmap::deserialize(from)?;
            let stride = width.saturating_mul(4);
            Ok(self.picture(|| Pixels::shrunk((width, height), stride, Channels::Argb, bytes)))
        } else if self.signature == <&[u8]>::SIGNATURE {
            <&[u8]>::deserialize(from).map(|_| Loose::Nothing)
        } else {
            from.deserialize_any(self)
        }
    }
}

impl<'de> Visitor<'de> for Reader<'_> {
    type Value = Loose;

    fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "a value of the type {}", self.signature)
    }

    fn visit_bool<E>(self, flag: bool) -> Result<Loose, E> {
        Ok(Loose::Number(u8::from(flag).into()))
    }

    fn visit_i64<E>(self, number: i64) -> Result<Loose, E> {
        Ok(Loose::Number(number as f64))
    }

    fn visit_u64<E>(self, number: u64) -> Result<Loose, E> {
        Ok(Loose::Number(number as f64))
    }

    fn visit_f64<E>(self, number: f64) -> Result<Loose, E> {
        Ok(Loose::Number(number))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Loose, E> {
        let start = &text[..text.floor_char_boundary(MAX_TEXT_BYTES)];
        self.count(start.len() / TEXT_PER_PART)?;
        Ok(Loose::Text(start.to_owned()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut parts: A) -> Result<Loose, A::Error> {
        let mut items = Vec::new();
        match self.signature {
            Signature::Array(item) => {
                while let Some(next) = parts.next_element_seed(self.of(item))? {
                    items.push(next);
                }
            }
            Signature::Structure(fields) => {
                for field in fields.iter() {
                    items.extend(parts.next_element_seed(self.of(field))?);
                }
            }
            // A variant is its signature, and then its value.
            _ => {
                let inner: Signature = parts.next_element()?.unwrap_or_default();
                let value = parts.next_element_seed(self.of(&inner))?;
                return Ok(value.unwrap_or_default());
            }
        }
        Ok(Loose::List(items))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut pairs: A) -> Result<Loose, A::Error> {
        let Signature::Dict { key, value } = self.signature else {
            return Ok(Loose::Nothing);
        };
        let mut fields = BTreeMap::new();
        while let Some((name, field)) = pairs.next_entry_seed(self.of(key), self.of(value))? {
            fields.insert(name.text().to_owned(), field);
        }
        Ok(Loose::Fields(fields))
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use zbus::{Message, Variant};

    use super::*;

    fn sent(fields: HashMap<&str, Variant<'_>>) -> zbus::Result<Loose> {
        let message = Message::signal("/", "a.b", "C").build(&(fields,))?;
        Ok(message.body().deserialize::<Fields>()?.0)
    }

    #[test]
    fn values_of_any_type_are_read_and_pictures_are_checked() {
        let image = |stride| Variant::from((1, 1, stride, false, 8, 3, vec![1_u8, 2, 3]));
        let read = sent(HashMap::from([
            ("byte", 2_u8.into()),
            ("flag", true.into()),
            ("long", "é".repeat(100_000).into()),
            ("nested", Variant::Variant(Variant::from(vec!["a"]).into())),
            ("bytes", vec![0_u8; 50_000].into()),
            ("image", image(3)),
            ("wrong", image(2)),
        ]))
        .unwrap();
        assert_eq!(read.field("byte").number(), Some(2.0));
        assert_eq!(read.field("flag").flag(), Some(true));
        assert_eq!(read.field("long").text().len(), MAX_TEXT_BYTES);
        assert_eq!(read.field("nested").list()[0].text(), "a");
        assert_eq!(read.field("image").picture().unwrap().rgba, [1, 2, 3, 255]);
        for name in ["bytes", "wrong", "missing"] {
            assert_eq!(*read.field(name), Loose::Nothing);
        }
    }

    #[test]
    fn a_value_with_too_many_parts_is_refused() {
        assert!(sent(HashMap::from([("many", vec![1_i32; MAX_PARTS].into())])).is_err());
    }
}
