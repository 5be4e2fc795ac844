//! The arguments of GEOSEARCH, GEORADIUS and their variants.

use super::{position, read_point, read_unit};
use crate::commands::prelude::*;
use crate::text::double;
use crate::types::geo::{Area, Point, Shape};
use crate::types::zset::ZSet;

/// The commands differ in where the centre and the shape stand.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Radius,
    RadiusByMember,
    Search,
    SearchStore,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    Nearest,
    Farthest,
}

#[derive(Default)]
pub struct Query<'a> {
    centre: Option<Point>,
    from_member: bool,
    shape: Option<(Shape, f64)>,
    pub order: Option<Order>,
    pub count: Option<usize>,
    /// Stop at `count` matches, whichever they are.
    pub any: bool,
    pub with_distance: bool,
    pub with_hash: bool,
    pub with_point: bool,
    pub destination: Option<&'a [u8]>,
    pub stores_distance: bool,
}

impl<'a> Query<'a> {
    /// Reads what follows the source key, which holds `zset`.
    pub fn parse(args: &mut Args<'a>, form: Form, zset: Option<&ZSet>) -> Result<Self> {
        let mut query = Self::default();
        match form {
            Form::Radius => (query.centre, query.shape) = (Some(read_point(args)?), Some(read_circle(args)?)),
            Form::RadiusByMember if zset.is_none() => drop(args.take(3)?),
            Form::RadiusByMember => {
                (query.centre, query.shape) = (read_member(args, zset)?, Some(read_circle(args)?))
            }
            Form::Search => {}
            Form::SearchStore => query.destination = Some(args.argv()[1]),
        }
        query.read_options(args, form, zset)?;
        query.check(form, args.argv()[0])?;
        if query.count.is_some() && !query.any {
            query.order.get_or_insert(Order::Nearest);
        }
        Ok(query)
    }

    fn read_options(&mut self, args: &mut Args<'a>, form: Form, zset: Option<&ZSet>) -> Result {
        let is_search = matches!(form, Form::Search | Form::SearchStore);
        let takes_destination = !is_search && !args.command().ends_with("_ro");
        while let Some(word) = args.keyword() {
            let from_point = self.centre.is_some() && !self.from_member;
            let shape = self.shape.map(|(shape, _)| shape);
            match (&*word, args.len()) {
                (b"WITHDIST", _) => self.with_distance = true,
                (b"WITHHASH", _) => self.with_hash = true,
                (b"WITHCOORD", _) => self.with_point = true,
                (b"ANY", _) => self.any = true,
                (b"ASC", _) => self.order = Some(Order::Nearest),
                (b"DESC", _) => self.order = Some(Order::Farthest),
                (b"COUNT", 1..) => match args.int()? {
                    ..1 => return Err(Error::new("ERR COUNT must be > 0")),
                    count => self.count = Some(usize::try_from(count).unwrap_or(usize::MAX)),
                },
                (b"STORE" | b"STOREDIST", 1..) if takes_destination => {
                    (self.destination, self.stores_distance) = (args.optional(), &*word == b"STOREDIST")
                }
                (b"STOREDIST", _) if form == Form::SearchStore => self.stores_distance = true,
                (b"FROMMEMBER", 1..) if is_search && !from_point => {
                    (self.centre, self.from_member) = (read_member(args, zset)?, true)
                }
                (b"FROMLONLAT", 2..) if is_search && !self.from_member => {
                    self.centre = Some(read_point(args)?)
                }
                (b"BYRADIUS", 2..) if is_search && !matches!(shape, Some(Shape::Box { .. })) => {
                    self.shape = Some(read_circle(args)?)
                }
                (b"BYBOX", 3..) if is_search && !matches!(shape, Some(Shape::Circle { .. })) => {
                    self.shape = Some(read_box(args)?)
                }
                _ => return Err(error::SYNTAX),
            }
        }
        Ok(())
    }

    fn check(&self, form: Form, command: &[u8]) -> Result {
        if self.destination.is_some() && self.extras() > 0 {
            let subject =
                if form == Form::SearchStore { "GEOSEARCHSTORE" } else { "STORE option in GEORADIUS" };
            let complaint = b" is not compatible with WITHDIST, WITHHASH and WITHCOORD options";
            return Err(Error::join(&[b"ERR ", subject.as_bytes(), complaint]));
        }
        if matches!(form, Form::Search | Form::SearchStore) {
            let lacks = |choice| {
                Err(Error::join(&[b"ERR exactly one of ", choice, b" can be specified for ", command]))
            };
            if self.centre.is_none() && !self.from_member {
                return lacks(b"FROMMEMBER or FROMLONLAT");
            }
            if self.shape.is_none() {
                return lacks(b"BYRADIUS and BYBOX");
            }
        }
        if self.any && self.count.is_none() {
            return Err(Error::new("ERR the ANY argument requires COUNT argument"));
        }
        Ok(())
    }

    /// `None` if it was to be centred on a member of a key that does not exist.
    pub fn area(&self) -> Option<Area> {
        self.centre.zip(self.shape).map(|(centre, (shape, unit))| Area { centre, shape, unit })
    }

    /// How many things each result has besides its name.
    pub fn extras(&self) -> usize {
        usize::from(self.with_distance) + usize::from(self.with_hash) + usize::from(self.with_point)
    }
}

fn read_member(args: &mut Args, zset: Option<&ZSet>) -> Result<Option<Point>> {
    match position(zset, args.bytes()?) {
        None if zset.is_some() => Err(Error::new("ERR could not decode requested zset member")),
        point => Ok(point),
    }
}

fn read_length(args: &mut Args, name: &str) -> Result<f64> {
    double::parse(args.bytes()?).ok_or_else(|| Error::join(&[b"ERR need numeric ", name.as_bytes()]))
}

/// `radius unit`
fn read_circle(args: &mut Args) -> Result<(Shape, f64)> {
    let radius = read_length(args, "radius")?;
    if radius < 0.0 {
        return Err(Error::new("ERR radius cannot be negative"));
    }
    Ok((Shape::Circle { radius }, read_unit(args)?))
}

/// `width height unit`
fn read_box(args: &mut Args) -> Result<(Shape, f64)> {
    let (width, height) = (read_length(args, "width")?, read_length(args, "height")?);
    if width < 0.0 || height < 0.0 {
        return Err(Error::new("ERR height or width cannot be negative"));
    }
    Ok((Shape::Box { width, height }, read_unit(args)?))
}
