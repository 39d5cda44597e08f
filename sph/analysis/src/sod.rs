//! The exact solution of Sod's shock tube: a rarefaction into the dense gas, then a contact, and a shock into the thin gas.

use crate::State;

/// The gas on the two sides at the start.
pub const DENSE: State = State { rho: 1.0, v: 0.0, pressure: 1.0 };
pub const THIN: State = State { rho: 0.125, v: 0.0, pressure: 0.1 };
/// The dense gas fills the middle of the unit box, up to this distance from the centre.
pub const WALL: f64 = 0.25;

/// The solution for one adiabatic index.
pub struct Sod {
    gamma: f64,
    /// The gas between the rarefaction and the contact.
    pub expanded: State,
    /// The gas between the contact and the shock.
    pub shocked: State,
    /// The speed of the shock.
    pub speed: f64,
}

impl Sod {
    /// Finds the pressure at which the rarefaction and the shock give the gas the same speed.
    pub fn new(gamma: f64) -> Self {
        let (sound, mu) = ((gamma * DENSE.pressure / DENSE.rho).sqrt(), (gamma - 1.0) / (gamma + 1.0));
        let expanded = |pressure: f64| {
            let ratio = pressure / DENSE.pressure;
            let v = 2.0 * sound / (gamma - 1.0) * (1.0 - ratio.powf(0.5 * (gamma - 1.0) / gamma));
            State { rho: DENSE.rho * ratio.powf(1.0 / gamma), v, pressure }
        };
        let shocked = |pressure: f64| {
            let rho = THIN.rho * (pressure + mu * THIN.pressure) / (mu * pressure + THIN.pressure);
            State { rho, v: ((pressure - THIN.pressure) * (1.0 / THIN.rho - 1.0 / rho)).sqrt(), pressure }
        };
        let (pressure, _) = (0..60).fold((THIN.pressure, DENSE.pressure), |(low, high), _| {
            let middle = f64::midpoint(low, high);
            if shocked(middle).v < expanded(middle).v { (middle, high) } else { (low, middle) }
        });
        let (expanded, shocked) = (expanded(pressure), shocked(pressure));
        Self { gamma, expanded, shocked, speed: shocked.rho * shocked.v / (shocked.rho - THIN.rho) }
    }

    /// The speed of sound in a gas.
    pub fn sound(&self, gas: State) -> f64 {
        (self.gamma * gas.pressure / gas.rho).sqrt()
    }

    /// The gas at the place that moves away from the wall at this speed.
    pub fn at(&self, speed: f64) -> State {
        let (gamma, sound) = (self.gamma, self.sound(DENSE));
        if speed < -sound {
            DENSE
        } else if speed < self.expanded.v - self.sound(self.expanded) {
            let v = 2.0 * (sound + speed) / (gamma + 1.0);
            let ratio = ((v - speed) / sound).powf(2.0 / (gamma - 1.0));
            State { rho: DENSE.rho * ratio, v, pressure: DENSE.pressure * ratio.powf(gamma) }
        } else if speed < self.expanded.v {
            self.expanded
        } else if speed < self.speed {
            self.shocked
        } else {
            THIN
        }
    }
}
