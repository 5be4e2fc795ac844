//! Finding the places inside a circle or a box: pick cells about as big as the area, and look through the
//! one at its centre and the eight around that.

use std::f64::consts::PI;

use super::cell::{Cell, FINEST};
use super::{EARTH_RADIUS, MAX_LATITUDE, Point};
use crate::error::Result;
use crate::memory;
use crate::types::zset::{Cut, Scored, ZSet};

/// Half of the equator in the Mercator projection, in metres.
const HALF_EQUATOR: f64 = 20_037_726.37;

/// Steps east and north. Unsorted results come in this order, as they do from Redis.
const AROUND: [(i32, i32); 9] =
    [(0, 0), (0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1)];

#[derive(Clone, Copy)]
pub enum Shape {
    Circle { radius: f64 },
    Box { width: f64, height: f64 },
}

#[derive(Clone, Copy)]
pub struct Area {
    pub centre: Point,
    pub shape: Shape,
    /// The metres in one unit of the shape's lengths.
    pub unit: f64,
}

impl Area {
    /// Up to `limit` members inside the area, each with its distance from the centre in metres.
    pub fn search<'a>(&self, zset: &'a ZSet, limit: usize) -> Result<Vec<(Scored<'a>, f64)>> {
        let mut found = Vec::new();
        for cell in self.cells() {
            let scores = cell.scores();
            let ranks = zset.ranks_between(Cut::BelowScore(scores.start), Cut::BelowScore(scores.end), false);
            for (member, score) in zset.range(ranks, false) {
                if found.len() == limit {
                    return Ok(found);
                }
                if let Some(distance) = self.distance_if_inside(Point::from_score(score)) {
                    memory::push(&mut found, ((member, score), distance))?;
                }
            }
        }
        Ok(found)
    }

    fn distance_if_inside(&self, point: Point) -> Option<f64> {
        match self.shape {
            Shape::Circle { radius } => {
                Some(self.centre.distance_to(point)).filter(|&distance| distance <= radius * self.unit)
            }
            Shape::Box { width, height } => {
                let abreast = Point { latitude: point.latitude, ..self.centre };
                let inside = point.north_south_distance_to(self.centre) <= height * self.unit / 2.0
                    && point.distance_to(abreast) <= width * self.unit / 2.0;
                inside.then(|| self.centre.distance_to(point))
            }
        }
    }

    /// How far the area reaches east, north and in any direction, in metres.
    fn reach(&self) -> [f64; 3] {
        let reach = match self.shape {
            Shape::Circle { radius } => [radius; 3],
            Shape::Box { width, height } => {
                let (east, north) = (width / 2.0, height / 2.0);
                [east, north, (east * east + north * north).sqrt()]
            }
        };
        reach.map(|length| length * self.unit)
    }

    /// The south-west and north-east corners of a box around the area.
    fn corners(&self) -> (Point, Point) {
        let ([east, north, _], Point { longitude, latitude }) = (self.reach(), self.centre);
        let degrees = |radians: f64| radians / (PI / 180.0);
        let up = degrees(north / EARTH_RADIUS);
        // The area spans the most longitude on its side nearer the pole.
        let poleward = if latitude < 0.0 { latitude - up } else { latitude + up };
        let across = degrees(east / EARTH_RADIUS / poleward.to_radians().cos());
        (
            Point { longitude: longitude - across, latitude: latitude - up },
            Point { longitude: longitude + across, latitude: latitude + up },
        )
    }

    fn estimated_level(&self) -> u32 {
        let [.., reach] = self.reach();
        let doubled = std::iter::successors(Some(reach), |reach| Some(reach * 2.0));
        let doublings = doubled.take(64).take_while(|&reach| reach < HALF_EQUATOR).count() as u32;
        // Cells get narrower towards the poles.
        let latitude = self.centre.latitude.abs();
        let margin = 1 + u32::from(latitude > 66.0) + u32::from(latitude > 80.0);
        doublings.saturating_sub(margin).clamp(1, FINEST)
    }

    /// Distinct cells that cover the area.
    fn cells(&self) -> Vec<Cell> {
        let (low, high) = self.corners();
        let mut level = self.estimated_level();
        let guess = Cell::containing(self.centre, level, MAX_LATITUDE);
        let (outer_low, outer_high) =
            (guess.neighbour(-1, -1).corners().0, guess.neighbour(1, 1).corners().1);
        let too_fine = outer_low.longitude > low.longitude
            || outer_low.latitude > low.latitude
            || outer_high.longitude < high.longitude
            || outer_high.latitude < high.latitude;
        if too_fine && level > 1 {
            level -= 1;
        }

        let middle = Cell::containing(self.centre, level, MAX_LATITUDE);
        let (inner_low, inner_high) = middle.corners();
        let mut cells = Vec::with_capacity(AROUND.len());
        for (east, north) in AROUND {
            let out_of_reach = (east < 0 && inner_low.longitude < low.longitude)
                || (east > 0 && inner_high.longitude > high.longitude)
                || (north < 0 && inner_low.latitude < low.latitude)
                || (north > 0 && inner_high.latitude > high.latitude);
            let cell = middle.neighbour(east, north);
            if (level == 1 || !out_of_reach) && !cells.contains(&cell) {
                cells.push(cell);
            }
        }
        cells
    }
}
