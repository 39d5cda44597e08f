//! The values that a quantity may take in a file.

use anyhow::{Result, ensure};

#[derive(Clone, Copy, PartialEq)]
pub enum Rule {
    Finite,
    NotNegative,
    Positive,
}

pub fn values(values: &[f64], rule: Rule) -> Result<()> {
    for &value in values {
        ensure!(value.is_finite(), "the value is {value}; it must be a finite number");
        ensure!(rule == Rule::Finite || value >= 0.0, "the value is {value}; it cannot be negative");
        ensure!(rule != Rule::Positive || value > 0.0, "the value is zero; it must be positive");
    }
    Ok(())
}
