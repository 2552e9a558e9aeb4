//! Möbius maps and the circles they make. A `DVec2` is a complex number, and `rotate` its product.

use bevy::math::DVec2;

/// Sums that cancel to this share of their terms are taken for zero.
const CANCELLED: f64 = 1e-12;

pub fn conjugate(z: DVec2) -> DVec2 {
    DVec2::new(z.x, -z.y)
}

/// The point of the unit circle at an angle in radians.
pub fn phase(radians: f64) -> DVec2 {
    let (sin, cos) = libm::sincos(radians);
    DVec2::new(cos, sin)
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Disc {
    pub center: DVec2,
    pub radius: f64,
}

/// z -> (az + b) / (cz + d), scaled so that |ad - bc| = 1. Composing keeps that, so a deep
/// circle's radius needs no determinant, whose digits would cancel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mobius {
    a: DVec2,
    b: DVec2,
    c: DVec2,
    d: DVec2,
}

impl Mobius {
    pub const IDENTITY: Self = Self { a: DVec2::X, b: DVec2::ZERO, c: DVec2::ZERO, d: DVec2::X };

    /// `None` if ad = bc, when the whole plane goes to one point.
    pub fn new([a, b, c, d]: [DVec2; 4]) -> Option<Self> {
        let (ad, bc) = (a.rotate(d), b.rotate(c));
        let determinant = ad.distance(bc);
        let scale = determinant.sqrt().recip();
        let map = Self { a: a * scale, b: b * scale, c: c * scale, d: d * scale };
        (determinant > CANCELLED * (ad.length() + bc.length())).then_some(map)
    }

    /// Takes the unit circle to `disc`, with its point 1 in the direction `facing`.
    pub fn onto(disc: Disc, facing: DVec2) -> Self {
        let root = disc.radius.sqrt();
        Self { a: facing * root, b: disc.center / root, c: DVec2::ZERO, d: DVec2::X / root }
    }

    /// `inner` first, then this one.
    #[inline]
    pub fn after(&self, inner: &Self) -> Self {
        Self {
            a: self.a.rotate(inner.a) + self.b.rotate(inner.c),
            b: self.a.rotate(inner.b) + self.b.rotate(inner.d),
            c: self.c.rotate(inner.a) + self.d.rotate(inner.c),
            d: self.c.rotate(inner.b) + self.d.rotate(inner.d),
        }
    }

    /// Whether it only moves, turns and scales.
    pub fn is_similarity(&self) -> bool {
        self.c == DVec2::ZERO
    }

    /// Whether the unit circle goes through the point that is sent to infinity.
    #[inline]
    pub fn makes_line(&self) -> bool {
        let (c, d) = (self.c.length_squared(), self.d.length_squared());
        (d - c).abs() < CANCELLED * (d + c)
    }

    /// The image of the circle of this radius around 0.
    #[inline]
    pub fn image(&self, radius: f64) -> Disc {
        let square = radius * radius;
        let divisor = self.d.length_squared() - square * self.c.length_squared();
        let center = self.b.rotate(conjugate(self.d)) - square * self.a.rotate(conjugate(self.c));
        Disc { center: center / divisor, radius: radius / divisor.abs() }
    }

    /// Whether the disc of this radius around 0 goes into itself.
    pub fn keeps_within(&self, radius: f64) -> bool {
        let image = self.image(radius);
        self.d.length() > radius * self.c.length() && image.center.length() + image.radius <= radius * (1.0 + 1e-6)
    }
}
