//! A Lua value in 64 bits: a double, or a NaN whose high word is a tag and whose low word is a heap slot.

/// Equality of `Value` is equality of bits; Lua's own is [`Value::raw_equals`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Value(u64);

/// An interned string: equal ids mean equal bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct StrId(pub(super) u32);

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct TableId(pub(super) u32);

/// High words that no arithmetic produces.
pub(super) mod tag {
    pub const CONSTANT: u32 = 0xFFFF_FFFF;
    pub const STRING: u32 = 0xFFFF_FFFE;
    pub const TABLE: u32 = 0xFFFF_FFFD;
    pub const CLOSURE: u32 = 0xFFFF_FFFC;
    pub const NATIVE: u32 = 0xFFFF_FFFB;
    pub const HOST: u32 = 0xFFFF_FFFA;
    pub const THREAD: u32 = 0xFFFF_FFF9;
    /// A variable that closures share. Scripts never see one.
    pub const CELL: u32 = 0xFFFF_FFF8;
    /// Compiled code. Scripts never see one.
    pub const PROTO: u32 = 0xFFFF_FFF7;
}

impl Value {
    pub const NIL: Value = Value(u64::MAX);
    pub const FALSE: Value = Value(u64::MAX - 1);
    pub const TRUE: Value = Value(u64::MAX - 2);
    /// `cjson.null`, the only userdata there is.
    pub const NULL: Value = Value(u64::MAX - 3);
    /// Stands in a table for the collected key of a removed entry.
    pub(super) const DEAD: Value = Value(u64::MAX - 4);

    /// A NaN read from outside bytes could look like a tag: use [`Value::foreign_number`] for those.
    #[inline(always)]
    pub(super) const fn number(number: f64) -> Value {
        Value(number.to_bits())
    }

    /// Any double, with the payload of a NaN dropped.
    pub fn foreign_number(number: f64) -> Value {
        Value::number(if number.is_nan() { f64::NAN.copysign(number) } else { number })
    }

    #[inline(always)]
    pub(super) const fn tagged(tag: u32, slot: u32) -> Value {
        Value((tag as u64) << 32 | slot as u64)
    }

    /// A function that the VM hands to [`Host::call`](super::Host::call) with this number.
    pub const fn host_function(id: u32) -> Value {
        Value::tagged(tag::HOST, id)
    }

    #[inline(always)]
    pub(super) const fn tag(self) -> u32 {
        (self.0 >> 32) as u32
    }

    #[inline(always)]
    pub(super) const fn slot(self) -> u32 {
        self.0 as u32
    }

    #[inline(always)]
    pub(super) fn slot_if(self, tag: u32) -> Option<u32> {
        (self.tag() == tag).then_some(self.slot())
    }

    /// The number, or a NaN for every other type, so one test of a result checks both operands.
    #[inline(always)]
    pub(super) const fn float(self) -> f64 {
        f64::from_bits(self.0)
    }

    #[inline(always)]
    pub fn as_number(self) -> Option<f64> {
        (self.tag() < tag::PROTO).then_some(self.float())
    }

    #[inline(always)]
    pub fn as_string(self) -> Option<StrId> {
        self.slot_if(tag::STRING).map(StrId)
    }

    #[inline(always)]
    pub fn as_table(self) -> Option<TableId> {
        self.slot_if(tag::TABLE).map(TableId)
    }

    #[inline(always)]
    pub fn is_nil(self) -> bool {
        self == Value::NIL
    }

    #[inline(always)]
    pub fn is_truthy(self) -> bool {
        self.0 < Value::FALSE.0
    }

    pub fn is_function(self) -> bool {
        matches!(self.tag(), tag::CLOSURE | tag::NATIVE | tag::HOST)
    }

    #[inline(always)]
    pub(super) fn raw_equals(self, other: Value) -> bool {
        self.float() == other.float() || (self == other && self.tag() >= tag::PROTO)
    }

    pub(super) fn type_index(self) -> usize {
        match self.tag() {
            tag::CONSTANT if self.is_nil() => 0,
            tag::CONSTANT if self == Value::NULL => 1,
            tag::CONSTANT => 2,
            tag::STRING => 3,
            tag::TABLE => 4,
            tag::CLOSURE | tag::NATIVE | tag::HOST => 5,
            tag::THREAD => 6,
            _ => 7,
        }
    }

    pub fn type_name(self) -> &'static str {
        TYPE_NAMES[self.type_index()]
    }
}

pub(super) const TYPE_NAMES: [&str; 8] =
    ["nil", "userdata", "boolean", "string", "table", "function", "thread", "number"];

impl Default for Value {
    fn default() -> Value {
        Value::NIL
    }
}

impl From<bool> for Value {
    #[inline(always)]
    fn from(truth: bool) -> Value {
        if truth { Value::TRUE } else { Value::FALSE }
    }
}

impl From<usize> for Value {
    fn from(count: usize) -> Value {
        Value::number(count as f64)
    }
}

impl From<i32> for Value {
    fn from(integer: i32) -> Value {
        Value::number(f64::from(integer))
    }
}

impl From<i64> for Value {
    fn from(integer: i64) -> Value {
        Value::number(integer as f64)
    }
}

impl From<StrId> for Value {
    fn from(id: StrId) -> Value {
        Value::tagged(tag::STRING, id.0)
    }
}

impl From<TableId> for Value {
    fn from(id: TableId) -> Value {
        Value::tagged(tag::TABLE, id.0)
    }
}
