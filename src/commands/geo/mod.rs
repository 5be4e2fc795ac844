//! Places, kept in sorted sets.

mod partial_sort;
mod places;
mod query;
mod search;

use super::prelude::*;
use crate::resp::Reply;
use crate::text::double;
use crate::types::geo::Point;
use crate::types::zset::ZSet;

pub const FAMILIES: &[Family] = &[places::FAMILY, search::FAMILY];

/// `longitude latitude`
fn read_point(args: &mut Args) -> Result<Point> {
    let point @ Point { longitude, latitude } = Point { longitude: args.float()?, latitude: args.float()? };
    if point.is_valid() {
        return Ok(point);
    }
    Err(format!("ERR invalid longitude,latitude pair {longitude:.6},{latitude:.6}").into())
}

/// The metres in the unit that the next argument names.
fn read_unit(args: &mut Args) -> Result<f64> {
    match args.keyword().as_deref() {
        Some(b"M") => Ok(1.0),
        Some(b"KM") => Ok(1000.0),
        Some(b"FT") => Ok(0.3048),
        Some(b"MI") => Ok(1609.34),
        _ => Err(Error::new("ERR unsupported unit provided. please use M, KM, FT, MI")),
    }
}

fn position(zset: Option<&ZSet>, member: &[u8]) -> Option<Point> {
    zset?.score(member).map(Point::from_score)
}

fn write_point(reply: &mut Reply, point: Point) {
    reply.array(2);
    reply.double(point.longitude);
    reply.double(point.latitude);
}

fn write_distance(reply: &mut Reply, distance: f64) {
    reply.bulk(&double::with_4_decimals(distance));
}
