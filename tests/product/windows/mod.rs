//! Tests archives for Windows, and pack.exe, under Wine.

mod arguments;
mod commands;
mod dialogs;
mod files;
mod pack_exe;
mod pe_file;
mod processes;
mod unattended;
mod wine;
