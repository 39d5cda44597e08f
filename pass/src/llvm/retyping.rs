//! What replacing a struct type needs.
