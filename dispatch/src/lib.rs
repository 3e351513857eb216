//! Internal to Hoistway: this API may change in any release.
