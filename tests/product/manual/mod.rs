//! Tests that the examples in the documentation work as they are written.

mod guide;
