//! Points and boxes in the plane, in pixels, with y growing downward.

use std::ops::{Add, Mul, Sub};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

pub const fn point(x: f64, y: f64) -> Point {
    Point { x, y }
}

impl Point {
    pub fn length(self) -> f64 {
        self.x.hypot(self.y)
    }

    /// Of length 1; to the right if there is no direction.
    pub fn unit(self) -> Self {
        if self.length() < 1e-9 { point(1.0, 0.0) } else { self * self.length().recip() }
    }

    /// Of length 1, at a right angle.
    pub fn normal(self) -> Self {
        point(self.y, -self.x).unit()
    }

    pub fn dot(self, other: Self) -> f64 {
        self.x * other.x + self.y * other.y
    }

    pub fn towards(self, other: Self, share: f64) -> Self {
        self + (other - self) * share
    }
}

/// The distance within which a third of the points have a neighbour that is not on the same spot.
pub fn usual_spacing(points: &[Point]) -> Option<f64> {
    let nearest = |&from: &Point| {
        points.iter().map(|&to| (to - from).length()).filter(|&it| it > 1.0).min_by(f64::total_cmp)
    };
    let mut distances: Vec<_> = points.iter().filter_map(nearest).collect();
    distances.sort_by(f64::total_cmp);
    distances.get(distances.len() / 3).copied()
}

impl Add for Point {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        point(self.x + other.x, self.y + other.y)
    }
}

impl Sub for Point {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        point(self.x - other.x, self.y - other.y)
    }
}

impl Mul<f64> for Point {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        point(self.x * factor, self.y * factor)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Area {
    pub centre: Point,
    pub size: Point,
}

impl Area {
    pub fn top_left(self) -> Point {
        self.centre - self.size * 0.5
    }

    pub fn bottom_right(self) -> Point {
        self.centre + self.size * 0.5
    }

    /// The smallest area that holds all the points, and a margin on every side.
    pub fn around(points: impl IntoIterator<Item = Point>, margin: f64) -> Self {
        let mut points = points.into_iter();
        let first = points.next().unwrap_or_default();
        let (low, high) = points.fold((first, first), |(low, high), p| {
            (point(low.x.min(p.x), low.y.min(p.y)), point(high.x.max(p.x), high.y.max(p.y)))
        });
        Self { centre: low.towards(high, 0.5), size: high - low + point(margin, margin) * 2.0 }
    }
}
