//! The *lock* follows the header of an encrypted archive. It holds the salt and the Argon2id
//! parameters that turn the passphrase into the key.

use argon2::{Algorithm, Argon2, Block, Params, Version};
use pack_cipher::Key;

use super::cipher::Cipher;
use super::passphrase::Passphrase;
use crate::codec::{Buffer, DecodeError};
use crate::format::checksum::checksum;
use crate::format::envelope::LOCK_SIZE;
use crate::format::limits;

pub type Salt = [u8; 16];

/// Derived together with the key, and stored. It tells a wrong passphrase from a damaged archive.
/// It also commits to the key, so that no archive can decrypt to different contents with two
/// passphrases.
type Verifier = [u8; 32];

// Where the fields start, after the three costs.
const SALT_AT: usize = 12;
const VERIFIER_AT: usize = SALT_AT + size_of::<Salt>();
const CHECKSUM_AT: usize = VERIFIER_AT + size_of::<Verifier>();

/// The minimum that Argon2 accepts.
const MIN_KIB_PER_LANE: u32 = 8;

/// Argon2id's parameters, which set the cost of each guess at the passphrase.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Costs {
    pub memory_kib: u32,
    pub passes: u32,
    pub lanes: u32,
}

impl Costs {
    /// What RFC 9106 recommends when memory is limited, as it is in many containers.
    pub const DEFAULT: Self = Self { memory_kib: 64 << 10, passes: 3, lanes: 4 };
}

pub struct Lock([u8; LOCK_SIZE]);

impl Lock {
    /// A new lock and its cipher. The salt must be random, and never be used again.
    pub fn new(
        passphrase: &Passphrase,
        costs: Costs,
        salt: &Salt,
    ) -> Result<(Self, Cipher), DecodeError> {
        let mut lock = Self([0; _]);
        let numbers = [costs.memory_kib, costs.passes, costs.lanes].map(u32::to_le_bytes);
        lock.0[..SALT_AT].copy_from_slice(numbers.as_flattened());
        lock.0[SALT_AT..VERIFIER_AT].copy_from_slice(salt);
        let [key, verifier] = lock.derive(passphrase)?;
        lock.0[VERIFIER_AT..CHECKSUM_AT].copy_from_slice(&verifier);
        let checksum = lock.checksum();
        lock.0[CHECKSUM_AT..].copy_from_slice(&checksum.to_le_bytes());
        let cipher = Cipher::new(&key, &lock.0);
        Ok((lock, cipher))
    }

    /// Refuses costs above the limits, so that an archive cannot use up a machine's memory or time.
    pub fn parse(bytes: &[u8; LOCK_SIZE]) -> Result<Self, DecodeError> {
        let lock = Self(*bytes);
        let Costs { memory_kib, passes, lanes } = lock.costs();
        if bytes[CHECKSUM_AT..] != lock.checksum().to_le_bytes() {
            Err(DecodeError::Damaged)
        } else if memory_kib > limits::KEY_MEMORY_KIB
            || passes > limits::KEY_PASSES
            || lanes > limits::KEY_LANES
        {
            Err(DecodeError::PastLimit)
        } else if passes == 0 || lanes == 0 || memory_kib < MIN_KIB_PER_LANE * lanes {
            Err(DecodeError::Damaged)
        } else {
            Ok(lock)
        }
    }

    pub fn as_bytes(&self) -> &[u8; LOCK_SIZE] {
        &self.0
    }

    pub fn costs(&self) -> Costs {
        let number = |at: usize| u32::from_le_bytes(self.0.as_chunks().0[at]);
        Costs { memory_kib: number(0), passes: number(1), lanes: number(2) }
    }

    pub fn checksum(&self) -> u64 {
        checksum(&self.0[..CHECKSUM_AT], 0)
    }

    /// Returns the cipher, or `None` if the passphrase is wrong.
    pub fn open(&self, passphrase: &Passphrase) -> Result<Option<Cipher>, DecodeError> {
        let [key, verifier] = self.derive(passphrase)?;
        // The stored verifier is public, so the comparison need not take constant time.
        Ok((self.0[VERIFIER_AT..CHECKSUM_AT] == verifier).then(|| Cipher::new(&key, &self.0)))
    }

    /// Returns the key and the verifier.
    fn derive(&self, passphrase: &Passphrase) -> Result<[Key; 2], DecodeError> {
        let Costs { memory_kib, passes, lanes } = self.costs();
        let parameters =
            Params::new(memory_kib, passes, lanes, None).map_err(|_| DecodeError::Damaged)?;
        let mut memory = Buffer::zeroed(memory_kib as usize * Block::SIZE)?;
        let mut derived = [Key::default(); 2];
        Argon2::new(Algorithm::Argon2id, Version::V0x13, parameters)
            .hash_password_into_with_memory(
                passphrase.as_bytes(),
                &self.0[SALT_AT..VERIFIER_AT],
                derived.as_flattened_mut(),
                as_blocks(&mut memory),
            )
            .map_err(|_| DecodeError::Damaged)?;
        Ok(derived)
    }
}

/// Argon2 uses a [`Buffer`] and not a `Vec`, for two reasons. Its random reads are faster with huge
/// pages. And the stub never frees a `Vec`, so data derived from the passphrase would stay in
/// memory.
#[allow(unsafe_code, reason = "the crate has no safe way to take borrowed bytes")]
fn as_blocks(memory: &mut Buffer<u8>) -> &mut [Block] {
    // SAFETY: a block is an array of integers, for which any bytes will do.
    unsafe { memory.align_to_mut().1 }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with_costs(costs: [u32; 3]) -> Result<Costs, DecodeError> {
        let mut lock = Lock([0; _]);
        lock.0[..SALT_AT].copy_from_slice(costs.map(u32::to_le_bytes).as_flattened());
        let checksum = lock.checksum();
        lock.0[CHECKSUM_AT..].copy_from_slice(&checksum.to_le_bytes());
        Lock::parse(&lock.0).map(|lock| lock.costs())
    }

    #[test]
    fn costs_are_accepted_up_to_the_limits_and_no_further() {
        for costs in [[8, 1, 1], [128, 1, 16], [1 << 20, 16, 16]] {
            assert_eq!(with_costs(costs).map(|found| found.memory_kib), Ok(costs[0]));
        }
        for costs in [[(1 << 20) + 1, 1, 1], [8, 17, 1], [1024, 1, 17], [u32::MAX; 3]] {
            assert_eq!(with_costs(costs), Err(DecodeError::PastLimit), "{costs:?}");
        }
        for costs in [[7, 1, 1], [127, 1, 16], [8, 0, 1], [8, 1, 0]] {
            assert_eq!(with_costs(costs), Err(DecodeError::Damaged), "{costs:?}");
        }
    }
}
