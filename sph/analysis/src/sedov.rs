//! The self-similar blast wave of Sedov and Taylor, for unit energy in gas of unit density.

use std::f64::consts::PI;

use crate::State;

const STEPS: usize = 4000;
/// The centre is a singular point, so the integration ends at this fraction of the shock's radius.
const INNERMOST: f64 = 0.05;

/// The solution in one dimension, two or three.
pub struct Sedov {
    /// The shock is at `xi t^(2 / (d + 2))`.
    pub xi: f64,
    /// The part of the energy that is kinetic.
    pub kinetic_energy: f64,
    dimension: i32,
    exponent: f64,
    /// Velocity, density and pressure in units of the shock's speed, in equal steps from the shock inwards.
    profile: Vec<[f64; 3]>,
}

impl Sedov {
    /// Integrates the Euler equations in the similarity variable, and finds `xi` from the energy.
    pub fn new(dimension: usize, gamma: f64) -> Self {
        let (d, step) = (dimension as f64, 1.0 / STEPS as f64);
        let slope = |s: f64, [v, rho, p]: [f64; 3]| {
            let (w, spreading) = (v - s, (d - 1.0) * v / s);
            let dv = (0.5 * d * w * v - p / rho * (d - gamma * spreading)) / (w * w - gamma * p / rho);
            [dv, -rho * (dv + spreading) / w, p * (d - gamma * (dv + spreading)) / w]
        };
        let inward = |y: [f64; 3], by: f64, slope: [f64; 3]| std::array::from_fn(|k| y[k] - by * slope[k]);

        let mut y = [2.0 / (gamma + 1.0), (gamma + 1.0) / (gamma - 1.0), 2.0 / (gamma + 1.0)];
        let (mut profile, mut kinetic, mut internal) = (Vec::new(), 0.0, 0.0);
        for s in (0..=STEPS).rev().map(|index| index as f64 * step) {
            profile.push(y);
            let [v, rho, p] = y;
            let weight = if profile.len() == 1 || s == 0.0 { 0.5 * step } else { step };
            kinetic += weight * 0.5 * rho * v * v * s.powf(d - 1.0);
            internal += weight * p / (gamma - 1.0) * s.powf(d - 1.0);
            y = if s > INNERMOST {
                let k1 = slope(s, y);
                let k2 = slope(s - 0.5 * step, inward(y, 0.5 * step, k1));
                let k3 = slope(s - 0.5 * step, inward(y, 0.5 * step, k2));
                let k4 = slope(s - step, inward(y, step, k3));
                inward(y, step / 6.0, std::array::from_fn(|k| k1[k] + 2.0 * (k2[k] + k3[k]) + k4[k]))
            } else {
                // Near the centre the solution is a power law.
                let shrink = (1.0 - step / s).max(0.0);
                [v * shrink, rho * shrink.powf(d / (gamma - 1.0)), p]
            };
        }
        let (exponent, surface) = (2.0 / (d + 2.0), [2.0, 2.0 * PI, 4.0 * PI][dimension - 1]);
        let xi = (surface * exponent * exponent * (kinetic + internal)).powf(-0.5 * exponent);
        Self {
            xi,
            kinetic_energy: kinetic / (kinetic + internal),
            dimension: dimension as i32,
            exponent,
            profile,
        }
    }

    /// The radius of the shock.
    pub fn radius(&self, time: f64) -> f64 {
        self.xi * time.powf(self.exponent)
    }

    /// The median radius, by mass, of the gas with more than `part` of the peak density, over that of the shock.
    pub fn crest(&self, part: f64) -> f64 {
        let radius = |index: usize| 1.0 - index as f64 / STEPS as f64;
        let dense =
            self.profile.iter().map(|[_, rho, _]| rho).take_while(|rho| **rho > part * self.profile[0][1]);
        let outside = dense.enumerate().scan(0.0, |mass, (index, rho)| {
            *mass += rho * radius(index).powi(self.dimension - 1);
            Some(*mass)
        });
        let outside: Vec<_> = outside.collect();
        radius(outside.partition_point(|mass| 2.0 * mass < outside[outside.len() - 1]))
    }

    /// The gas at a radius inside the shock.
    pub fn at(&self, r: f64, time: f64) -> State {
        let radius = self.radius(time);
        let speed = self.exponent * radius / time;
        let [v, rho, p] = self.profile[((1.0 - r / radius) * STEPS as f64).round() as usize];
        State { rho, v: speed * v, pressure: speed * speed * p }
    }
}
