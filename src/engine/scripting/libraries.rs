//! Function libraries.

use super::flags::split_shebang;
use super::registration::{BAD_NAME, Function, is_valid_name, register_all};
use super::{Callable, Flags, Kind, Settings, sandbox};
use crate::error::{Error, Result};
use crate::lua::{Pin, TableId, Vm};
use crate::types::table::{Keyed, Table};

pub struct Library {
    pub name: Box<[u8]>,
    /// As it was loaded, with its shebang. A snapshot needs no more than this.
    pub source: Box<[u8]>,
    pub functions: Vec<Function>,
}

impl Keyed for Library {
    fn key(&self) -> &[u8] {
        &self.name
    }
}

#[derive(Default)]
pub struct Libraries {
    pub(super) vm: Option<Box<Vm>>,
    /// Pinned for the life of the machine.
    loading_globals: Option<TableId>,
    libraries: Table<Library>,
    functions: Table<Callable>,
}

/// A library's name and its code.
fn read_metadata(source: &[u8]) -> Result<(Box<[u8]>, &[u8])> {
    const INVALID: Error = Error::new("ERR Invalid library metadata");
    if !source.starts_with(b"#!") {
        return Err(Error::new("ERR Missing library metadata"));
    }
    let (words, code) = split_shebang(source).ok_or(INVALID)?;
    let Some([engine, options @ ..]) = words.as_deref() else { return Err(INVALID) };
    let mut name = None;
    for option in options {
        let value = option.split_at_checked(5).filter(|(key, _)| key.eq_ignore_ascii_case(b"name="));
        let (_, value) =
            value.ok_or_else(|| Error::join(&[b"ERR Invalid metadata value given: ", option]))?;
        if name.replace(value).is_some() {
            return Err(Error::new("ERR Invalid metadata value, name argument was given multiple times"));
        }
    }
    let name = name.ok_or(Error::new("ERR Library name was not given"))?;
    if !is_valid_name(name) {
        return Err(Error::join(&[b"ERR ", BAD_NAME.as_bytes()]));
    }
    if !engine.eq_ignore_ascii_case(b"#!lua") {
        return Err(Error::join(&[b"ERR Engine '", engine.get(2..).unwrap_or_default(), b"' not found"]));
    }
    Ok((name.into(), code))
}

impl Libraries {
    pub fn iter(&self) -> impl Iterator<Item = &Library> + Clone {
        self.libraries.iter()
    }

    pub fn count(&self) -> usize {
        self.libraries.len()
    }

    pub fn function_count(&self) -> usize {
        self.functions.len()
    }

    pub fn memory(&self) -> usize {
        self.vm.as_ref().map_or(0, |vm| vm.memory())
    }

    #[inline(never)]
    pub fn find(&self, name: &[u8]) -> Option<(Pin, Flags)> {
        self.functions.get(&name.to_ascii_lowercase()).map(|function| (function.code, function.flags))
    }

    /// Loads a library and returns its name. After an error nothing has changed.
    pub fn load(&mut self, source: &[u8], replaces: bool, settings: &Settings) -> Result<Box<[u8]>> {
        let library = self.build(source, replaces, settings)?;
        let name = library.name.clone();
        self.install(vec![library]).map(|()| name)
    }

    /// Loads all of the libraries or none, as FUNCTION RESTORE does. To flush too, call it on a new `Libraries`.
    pub fn load_all(&mut self, sources: &[&[u8]], replaces: bool, settings: &Settings) -> Result {
        let mut built = Vec::new();
        let outcome = sources.iter().try_for_each(|source| {
            let (name, _) = read_metadata(source)?;
            if !replaces && self.libraries.get(&name).is_some() {
                return Err(Error::join(&[b"ERR Library ", &name, b" already exists"]));
            }
            let is_first = built.iter().all(|other: &Library| other.name != name);
            if !is_first {
                return Err(name_taken(&name));
            }
            self.build(source, true, settings).map(|library| built.push(library))
        });
        if outcome.is_err() {
            built.drain(..).for_each(|library| self.release(library));
        }
        outcome.and_then(|()| self.install(built))
    }

    /// Steps that each free a function, with a library if any is left. The last one frees the machine.
    pub fn dismantle(mut self) -> Box<dyn ExactSizeIterator<Item = ()>> {
        Box::new((0..self.functions.len() + 1).map(move |_| {
            self.libraries.dismantle();
            if self.functions.dismantle().is_none() {
                drop(self.vm.take());
            }
        }))
    }

    /// False if there is no such library.
    pub fn delete(&mut self, name: &[u8]) -> bool {
        self.unlink(name).map(|library| self.release(library)).is_some()
    }

    fn build(&mut self, source: &[u8], replaces: bool, settings: &Settings) -> Result<Library> {
        let (name, code) = read_metadata(source)?;
        if !replaces && self.libraries.get(&name).is_some() {
            return Err(name_taken(&name));
        }
        let vm = sandbox::open(&mut self.vm, Kind::Function, settings)?;
        if self.loading_globals.is_none() {
            let globals = sandbox::loading_globals(vm).map_err(sandbox::limit_error)?;
            vm.pin(globals.into());
            self.loading_globals = Some(globals);
        }
        let functions = register_all(vm, self.loading_globals.unwrap_or(vm.globals()), code)?;
        if functions.is_empty() {
            return Err(Error::new("ERR No functions registered"));
        }
        Ok(Library { name, source: source.into(), functions })
    }

    /// Puts libraries in place of any of the same names, unless a function's name is taken.
    fn install(&mut self, new: Vec<Library>) -> Result {
        let replaced: Vec<_> = new.iter().filter_map(|library| self.unlink(&library.name)).collect();
        let (mut linked, mut outcome) = (Vec::new(), Ok(()));
        for library in new {
            if let Some(taken) = library.functions.iter().find(|function| self.find(&function.name).is_some())
            {
                outcome = outcome.and(Err(Error::join(&[b"ERR Function ", &taken.name, b" already exists"])));
                self.release(library);
            } else {
                linked.push(library.name.clone());
                self.link(library);
            }
        }
        if outcome.is_err() {
            linked.iter().for_each(|name| _ = self.delete(name));
        }
        for library in replaced {
            if outcome.is_ok() { self.release(library) } else { self.link(library) }
        }
        outcome
    }

    #[inline(never)]
    fn link(&mut self, library: Library) {
        for &Function { ref name, code, flags, .. } in &library.functions {
            self.functions.push(Callable {
                key: name.to_ascii_lowercase().into(),
                code,
                flags,
                used_at: 0,
                source: Box::default(),
            });
        }
        self.libraries.push(library);
    }

    #[inline(never)]
    fn unlink(&mut self, name: &[u8]) -> Option<Library> {
        let library = self.libraries.remove(name)?;
        for function in &library.functions {
            self.functions.remove(&function.name.to_ascii_lowercase());
        }
        Some(library)
    }

    #[inline(never)]
    fn release(&mut self, library: Library) {
        if let Some(vm) = &mut self.vm {
            library.functions.iter().for_each(|function| vm.unpin(function.code));
        }
    }
}

fn name_taken(name: &[u8]) -> Error {
    Error::join(&[b"ERR Library '", name, b"' already exists"])
}
