//! Source to bytecode: lexer, parser with name resolution, code generator.

mod emit;
mod emit_expression;
mod emit_statement;
mod lexer;
mod parse;
mod parse_expression;
mod tree;

use super::error::{Error, Result, fill, position};
use super::heap::Heap;
use super::value::{StrId, Value};

/// Compiles a chunk to a function. A syntax error is [`Error::Raised`] with its message.
pub fn compile(heap: &mut Heap, source: &[u8], chunk: StrId) -> Result<Value> {
    let (main, mut variables) = parse::parse(lexer::Lexer::new(heap, source, chunk))?;
    let proto = emit::compile_function(heap, &mut variables, chunk, &main, &[])?;
    heap.new_closure(proto, Box::default())
}

#[inline(never)]
fn syntax_error(heap: &mut Heap, chunk: StrId, line: u32, message: &[u8]) -> Error {
    let text = fill("{}{}", &[&position(&heap.strings[chunk], line, 80), message]);
    heap.intern(&text).map_or_else(|error| error, |id| Error::Raised(id.into()))
}
