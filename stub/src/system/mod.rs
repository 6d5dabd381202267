//! The steps of a run that differ between the systems. Each system's module has the same functions.

cfg_select! {
    feature = "windows" => {
        mod windows;
        pub use windows::*;
    }
    _ => {
        mod linux;
        pub use linux::*;
    }
}
