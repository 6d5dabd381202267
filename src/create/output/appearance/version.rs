//! The version information that Explorer shows under a program's properties.

use editpe::types::{VersionU16, VersionU32};
use editpe::{VersionInfo, VersionStringTable};

use crate::error::{Error, Result, quoted};

const US_ENGLISH: u16 = 0x409;
const UTF_16: u16 = 1200;

/// `inherited` comes from an app's program. The label and the version that the user gives override
/// it.
pub fn describe(
    inherited: Option<VersionInfo>,
    label: Option<&str>,
    version: Option<&str>,
) -> Result<VersionInfo> {
    let mut described = inherited.unwrap_or_default();
    if described.strings.is_empty() {
        let key = format!("{US_ENGLISH:04x}{UTF_16:04x}");
        described.strings.push(VersionStringTable { key, ..VersionStringTable::default() });
        described.vars = vec![VersionU16 { major: US_ENGLISH, minor: UTF_16 }];
    }
    if let Some(version) = version {
        let [major, minor, patch, build] = numbers(version)?.map(u32::from);
        let packed = VersionU32 { major: major << 16 | minor, minor: patch << 16 | build };
        (described.info.file_version, described.info.product_version) = (packed, packed);
    }
    let texts = [
        ("FileDescription", label),
        ("FileVersion", version),
        ("ProductName", label),
        ("ProductVersion", version),
    ];
    for table in &mut described.strings {
        table.strings.extend(
            texts
                .iter()
                .filter_map(|(key, text)| Some((key.to_string(), text.as_ref()?.to_string()))),
        );
    }
    Ok(described)
}

/// The numbers that a version starts with. What follows them, such as `-rc1`, is only shown.
fn numbers(version: &str) -> Result<[u16; 4]> {
    let start = version.strip_prefix('v').unwrap_or(version);
    let dotted = start
        .split(|letter: char| letter != '.' && !letter.is_ascii_digit())
        .next()
        .unwrap_or(start);
    let mut numbers = [0; 4];
    for (number, text) in numbers.iter_mut().zip(dotted.trim_end_matches('.').split('.')) {
        *number = text.parse().map_err(|_| {
            Error::new(format!("{} is no version for Windows", quoted(version)))
                .hint("start it with up to four numbers below 65536, as in 1.2.3 or 2.0-rc1")
        })?;
    }
    Ok(numbers)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_version_gives_its_leading_numbers() {
        let versions = ["3", "v1.2", "1.2.3.4.5", "2.0-rc1", "1.0.dev7"];
        let expected = [[3, 0, 0, 0], [1, 2, 0, 0], [1, 2, 3, 4], [2, 0, 0, 0], [1, 0, 0, 0]];
        assert_eq!(versions.map(|version| numbers(version).unwrap()), expected);
        assert!(["", "beta", "1..2", "1.65536"].iter().all(|version| numbers(version).is_err()));
    }
}
