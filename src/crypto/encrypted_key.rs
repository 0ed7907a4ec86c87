//! Encrypted PKCS#8 (RFC 5958 3), under PBES2 (RFC 8018 6.2). The `pkcs8` crate decodes these:
//!
//! ```text
//! EncryptedPrivateKeyInfo ::= SEQUENCE {
//!     encryptionAlgorithm  EncryptionAlgorithmIdentifier,
//!     encryptedData        EncryptedData }
//!
//! PBES2-params ::= SEQUENCE {  -- RFC 8018 A.4
//!     keyDerivationFunc  AlgorithmIdentifier {{PBES2-KDFs}},
//!     encryptionScheme   AlgorithmIdentifier {{PBES2-Encs}} }
//! ```

use bytes::Bytes;
use pkcs8::EncryptedPrivateKeyInfoRef;
use pkcs8::pkcs5::pbes2::Kdf;
use pkcs8::pkcs5::{self, EncryptionScheme};
use zeroize::Zeroizing;

use crate::asn1::read_whole;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::input::Kind;

fn unsupported() -> Error {
    error!(
        UnsupportedAlgorithm,
        "the key's encryption is not PBES2 with AES or triple DES, or its parameters are damaged; `openssl pkcs8 -topk8` converts it"
    )
}

/// The file sets the cost of deriving a key from the passphrase, so that cost must be limited before any work.
fn check_cost(kdf: &Kdf) -> Result<()> {
    let amount = |number: u64| usize::try_from(number).unwrap_or(usize::MAX);
    match kdf {
        Kdf::Pbkdf2(kdf) if kdf.iteration_count > 0 => {
            limits::PBKDF2_ITERATIONS.check(amount(kdf.iteration_count.into()))
        }
        // RFC 7914 2. The crate panics on a cost of 0.
        Kdf::Scrypt(kdf) if kdf.cost_parameter > 1 => {
            let row = 128 * u64::from(kdf.block_size) * u64::from(kdf.parallelization);
            limits::SCRYPT_BYTES.check(amount(kdf.cost_parameter.saturating_mul(row)))
        }
        _ => Err(unsupported()),
    }
}

/// The DER of the key inside. Its memory is zeroed when it is dropped.
pub fn decrypt(der: &[u8], passphrase: &[u8]) -> Result<Bytes> {
    limits::CERTIFICATE_BYTES.check(der.len())?;
    let key: EncryptedPrivateKeyInfoRef = read_whole(der).map_err(|_| unsupported())?;
    let EncryptionScheme::Pbes2(scheme) = key.encryption_algorithm else { return Err(unsupported()) };
    check_cost(&scheme.kdf)?;
    let mut buffer = Zeroizing::new(key.encrypted_data.as_bytes().to_vec());
    // About one wrong passphrase in 256 leaves valid padding, so the result must also look like a private key.
    let length = match scheme.decrypt_in_place(passphrase, &mut buffer) {
        Ok(plain) if Kind::of(plain) == Some(Kind::PrivateKey) => plain.len(),
        Ok(_) | Err(pkcs5::Error::DecryptFailed) => {
            bail!(Malformed, "the passphrase is wrong, or the key is damaged")
        }
        Err(_) => return Err(unsupported()),
    };
    buffer.truncate(length);
    Ok(Bytes::from_owner(buffer))
}

#[cfg(test)]
mod tests {
    use der::Encode;
    use der::asn1::OctetStringRef;
    use pkcs5::pbes2::{self, Parameters, Pbkdf2Params, ScryptParams};

    use super::*;
    use crate::base::error::{Status, status_of};
    use crate::base::prelude::*;

    const KEY: &[u8] = b"\x30\x0c\x02\x01\0\x30\x03\x06\x01\x2a\x04\x02ab";

    fn pbkdf2(iteration_count: u32) -> Kdf {
        Pbkdf2Params { iteration_count, ..Pbkdf2Params::hmac_sha256(1, b"salt").unwrap() }.into()
    }

    fn scrypt(cost_parameter: u64, block_size: u16, parallelization: u16) -> Kdf {
        let salt = b"salt"[..].try_into().unwrap();
        ScryptParams { salt, cost_parameter, block_size, parallelization, key_length: None }.into()
    }

    /// Encrypted under `used`, and said to be under `stated`.
    fn file(used: Kdf, stated: Kdf) -> Vec<u8> {
        let scheme = |kdf| Parameters { kdf, encryption: pbes2::EncryptionScheme::Aes128Cbc { iv: [1; 16] } };
        let data = scheme(used).encrypt(b"secret", KEY).unwrap();
        let encrypted_data = OctetStringRef::new(&data).unwrap();
        EncryptedPrivateKeyInfoRef { encryption_algorithm: scheme(stated).into(), encrypted_data }
            .to_der()
            .unwrap()
    }

    #[test]
    fn every_wrong_passphrase_gets_the_same_words() {
        for kdf in [pbkdf2(2), scrypt(2, 1, 1)] {
            let file = file(kdf.clone(), kdf);
            assert_eq!(decrypt(&file, b"secret").unwrap(), KEY);
            for guess in 0..2000_u32 {
                let error = decrypt(&file, &guess.to_be_bytes()).unwrap_err();
                assert_eq!(error.message, "the passphrase is wrong, or the key is damaged");
            }
        }
    }

    #[test]
    fn a_cost_that_is_too_high_or_impossible_is_refused() {
        for (stated, status) in [
            (pbkdf2(10_000_001), Status::LimitExceeded),
            (scrypt(1 << 19, 8, 1), Status::LimitExceeded),
            (scrypt(1 << 14, 8, 17), Status::LimitExceeded),
            (scrypt(2, u16::MAX, u16::MAX), Status::LimitExceeded),
            (scrypt(1 << 63, 8, 1), Status::LimitExceeded),
            (pbkdf2(0), Status::UnsupportedAlgorithm),
            (scrypt(0, 8, 1), Status::UnsupportedAlgorithm),
            (scrypt(3, 8, 1), Status::UnsupportedAlgorithm),
            (scrypt(1 << 63, 0, 1), Status::UnsupportedAlgorithm),
            (scrypt(1 << 40, 1, 0), Status::UnsupportedAlgorithm),
        ] {
            assert_eq!(
                status_of(&decrypt(&file(pbkdf2(1), stated.clone()), b"secret")),
                status,
                "{stated:?}"
            );
        }
    }

    #[test]
    fn a_changed_file_opens_only_to_something_like_a_key() {
        let mut random = fastrand::Rng::with_seed(1);
        for kdf in [pbkdf2(2), scrypt(2, 1, 1)] {
            let good = file(kdf.clone(), kdf);
            for _ in 0..3000 {
                let mut file = good.clone();
                file[random.usize(..good.len())] = random.u8(..);
                match decrypt(&file, b"secret") {
                    Ok(key) => assert_eq!(Kind::of(&key), Some(Kind::PrivateKey)),
                    Err(error) => assert_ne!(error.status, Status::Internal),
                }
            }
        }
    }
}
