//! Internal to asnlens.
