//! The tables that tell Windows which of its functions the stub calls.
//!
//! They are, in this order: the import address table, which Windows fills in; the import lookup
//! table, a copy that Windows only reads; a descriptor for each DLL; and the names.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

const ADDRESS_SIZE: u32 = 8;
const DESCRIPTOR_SIZE: u32 = 20;

pub struct Imports {
    by_dll: BTreeMap<&'static str, BTreeSet<&'static str>>,
}

/// Splits a symbol into its DLL and its function. A symbol is written `dll.Function`, unless the
/// DLL is kernel32 or ntdll.
fn split(symbol: &str) -> (&str, &str) {
    let is_native = symbol.starts_with("Nt") || symbol.starts_with("Rtl");
    let (dll, function) =
        symbol.split_once('.').unwrap_or((if is_native { "ntdll" } else { "kernel32" }, symbol));
    assert!(function.starts_with(char::is_uppercase), "{symbol} is not a Windows function");
    (dll, function)
}

impl Imports {
    pub fn new(symbols: impl Iterator<Item = &'static str>) -> Self {
        let mut by_dll = BTreeMap::<_, BTreeSet<_>>::new();
        for (dll, function) in symbols.map(split) {
            by_dll.entry(dll).or_default().insert(function);
        }
        Self { by_dll }
    }

    /// The entries of the import address table. An empty entry ends each DLL's list.
    fn entries(&self) -> impl Iterator<Item = Option<&'static str>> {
        self.by_dll.values().flat_map(|functions| functions.iter().copied().map(Some).chain([None]))
    }

    /// The offset of a function's entry from the start of the tables.
    pub fn offset_of(&self, symbol: &str) -> u32 {
        let number = self.entries().position(|entry| entry == Some(split(symbol).1));
        number.expect("every symbol was given to `new`") as u32 * ADDRESS_SIZE
    }

    pub fn addresses(&self) -> Range<u32> {
        0..self.entries().count() as u32 * ADDRESS_SIZE
    }

    /// The range of the DLLs' descriptors, including the empty descriptor that ends them.
    pub fn descriptors(&self) -> Range<u32> {
        let start = 2 * self.addresses().end;
        start..start + (self.by_dll.len() as u32 + 1) * DESCRIPTOR_SIZE
    }

    /// All the tables, to be loaded at `start`.
    pub fn to_bytes(&self, start: u32) -> Vec<u8> {
        let (mut table, mut descriptors, mut names) = (Vec::new(), Vec::new(), Vec::new());
        let mut add_name = |name: String| {
            let address = start + self.descriptors().end + names.len() as u32;
            names.extend(name.bytes());
            names.resize((names.len() + 1).next_multiple_of(2), 0);
            address
        };
        for (dll, functions) in &self.by_dll {
            let addresses = start + table.len() as u32;
            let (copy, no_time, no_forwarder) = (addresses + self.addresses().end, 0, 0);
            let fields = [copy, no_time, no_forwarder, add_name(format!("{dll}.dll")), addresses];
            descriptors.extend(fields.into_iter().flat_map(u32::to_le_bytes));
            for function in functions {
                // The name follows a two-byte hint at its index in the DLL's exports, which is left
                // 0.
                table.extend(u64::from(add_name(format!("\0\0{function}"))).to_le_bytes());
            }
            table.extend([0; ADDRESS_SIZE as usize]);
        }
        descriptors.extend([0; DESCRIPTOR_SIZE as usize]);
        [&table[..], &table, &descriptors, &names].concat()
    }
}
