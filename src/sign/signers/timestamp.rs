//! The times in an allowed_signers file: `YYYYMMDD[HHMM[SS]]`, in local time unless a `Z` follows.

use jiff::civil::DateTime;
use jiff::tz::TimeZone;

pub struct Timestamp {
    /// Since 1970.
    pub seconds: u64,
    /// As it was written.
    pub text: String,
}

impl Timestamp {
    pub fn parse(text: &str) -> Option<Self> {
        let (digits, suffix) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
        let zone = match &*suffix.to_ascii_uppercase() {
            // Like libc, assume UTC if the system has no time zone.
            "" => TimeZone::try_system().unwrap_or(TimeZone::UTC),
            "Z" | "UTC" => TimeZone::UTC,
            _ => return None,
        };
        if ![8, 12, 14].contains(&digits.len()) {
            return None;
        }
        let [month, day, hour, minute, second] = [4, 6, 8, 10, 12]
            .map(|at| digits.get(at..at + 2).and_then(|pair| pair.parse().ok()).unwrap_or(0));
        let civil = DateTime::new(digits[..4].parse().ok()?, month, day, hour, minute, second, 0);
        let civil = civil.ok()?;
        let seconds = match zone.to_timestamp(civil) {
            Ok(time) => u64::try_from(time.as_second()).ok()?,
            // People write 99991231 for "never", which is a day past the range of `jiff`.
            Err(_) => u64::MAX,
        };
        Some(Self { seconds, text: text.into() })
    }
}

#[cfg(test)]
mod tests {
    use super::Timestamp;

    #[test]
    fn only_real_times_in_the_three_lengths_are_read() {
        for (text, seconds) in [
            ("19700102Z", Some(86_400)),
            ("197001020001z", Some(86_460)),
            ("20000229235959UTC", Some(951_868_799)),
            ("99991231235959Z", Some(u64::MAX)),
            ("19691231Z", None),
            ("20010229Z", None),
            ("2001010100Z", None),
            ("2001-01-01", None),
            ("20010101+1", None),
        ] {
            assert_eq!(Timestamp::parse(text).map(|time| time.seconds), seconds, "{text}");
        }
    }
}
