//! What checks and debuggers need.
