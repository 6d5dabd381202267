//! Tests apps: archives that extract once into a cache, and then act as their program.

mod cache;
mod cache_expiry;
mod readable_and_argv0;
mod running;
