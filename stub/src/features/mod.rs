//! Optional steps that the modes share. An archive carries a step only if it was packed with the
//! option for that step, such as `--license` or `--before`.

pub mod hooks;
pub mod license;
#[cfg(not(feature = "windows"))]
pub mod readable;
pub mod terms;
pub mod unlock;
