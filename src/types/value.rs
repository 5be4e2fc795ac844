//! What a key can hold, and what the keyspace needs from each type.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    String,
    List,
    Set,
    ZSet,
    Hash,
    Stream,
}

impl Kind {
    pub const ALL: [Self; 6] = [Self::String, Self::List, Self::Set, Self::ZSet, Self::Hash, Self::Stream];

    /// As TYPE gives it.
    pub fn name(self) -> &'static str {
        match self {
            Self::String => "string",
            Self::List => "list",
            Self::Set => "set",
            Self::ZSet => "zset",
            Self::Hash => "hash",
            Self::Stream => "stream",
        }
    }
}

pub trait Collection {
    /// The number of elements; for a string, of bytes.
    fn len(&self) -> usize;

    fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Whether the key goes when its last element does.
    fn vanishes_when_empty(&self) -> bool {
        true
    }

    /// As OBJECT ENCODING gives it.
    fn encoding(&self) -> &'static str;

    /// The bytes allocated behind this value, estimated from about `samples` elements (0 for all).
    fn heap_bytes(&self, samples: usize) -> usize;

    /// The elements that freeing must go through. Past 64, lazy free takes the value.
    fn free_effort(&self) -> usize {
        self.len()
    }

    /// Frees about `budget` allocations and returns how many it freed: fewer than `budget` once dropping
    /// the rest is cheap. After the first call the value is fit only for more such calls, and for dropping.
    fn free_some(&mut self, budget: usize) -> usize;
}

/// A type that [`Value`] can hold.
pub trait Variant: Collection + Default + Into<Value> {
    const KIND: Kind;

    fn of(value: &Value) -> Option<&Self>;

    fn of_mut(value: &mut Value) -> Option<&mut Self>;
}

macro_rules! values {
    ($($kind:ident($type:ty),)*) => {
        /// A value with an allocation of its own. Keep each type small: box its big form.
        #[derive(Clone)]
        pub enum Value {
            $($kind($type),)*
        }

        crate::memory::movable!(enum Value: $($kind),*);

        impl Value {
            pub fn kind(&self) -> Kind {
                match self { $(Self::$kind(_) => Kind::$kind,)* }
            }

            pub fn collection(&self) -> &dyn Collection {
                match self { $(Self::$kind(inner) => inner,)* }
            }

            pub fn collection_mut(&mut self) -> &mut dyn Collection {
                match self { $(Self::$kind(inner) => inner,)* }
            }
        }

        $(
            impl From<$type> for Value {
                fn from(inner: $type) -> Self {
                    Self::$kind(inner)
                }
            }

            #[allow(irrefutable_let_patterns)]
            impl Variant for $type {
                const KIND: Kind = Kind::$kind;

                fn of(value: &Value) -> Option<&Self> {
                    if let Value::$kind(inner) = value { Some(inner) } else { None }
                }

                fn of_mut(value: &mut Value) -> Option<&mut Self> {
                    if let Value::$kind(inner) = value { Some(inner) } else { None }
                }
            }
        )*
    };
}

values! {
    String(super::string::RawString),
    Hash(super::hash::Hash),
    Stream(super::stream::Stream),
    List(super::list::List),
    Set(super::set::Set),
    ZSet(super::zset::ZSet),
}
