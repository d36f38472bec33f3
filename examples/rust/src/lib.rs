//! A guard for a balance, with bindings from wit-bindgen. docs/guides/languages.md explains it.

#[cfg(not(feature = "stock-allocator"))]
mod bump;

use proviso::predicate::host;
use serde::de::IgnoredAny;

wit_bindgen::generate!({ path: "../../runtime/predicate.wit", world: "predicate" });

#[link_section = "proviso.manifest"]
#[used]
static MANIFEST: [u8; include_bytes!("manifest.txt").len()] = *include_bytes!("manifest.txt");

/// Kind, data, address, change, current state and rivals.
type Param<'a> = (u8, Option<&'a [u8]>, Option<&'a str>, Option<u8>, Option<&'a [u8]>, u32);
/// Kind, index or address, and signers.
type Trigger<'a> = (u8, IgnoredAny, Vec<&'a [u8]>);

const REPLACE_STATE: u8 = 1;

fn value<'a, T: serde::Deserialize<'a>>(bytes: Option<&'a [u8]>) -> Option<T> {
    rmp_serde::from_slice(bytes?).ok()
}

/// rmp-serde ignores bytes after a value, and a state may be any bytes, so only the canonical encoding is taken.
fn amount(bytes: Option<&[u8]>) -> Option<u64> {
    value(bytes).filter(|number| rmp_serde::to_vec(number).ok().as_deref() == bytes)
}

fn refuse(why: &str) -> bool {
    host::reason(why.as_bytes());
    false
}

/// `None` when a param is missing or of the wrong type.
fn spending_limit(call: &[u8]) -> Option<bool> {
    let ([balance, owner, limit], (_, _, signers)): ([Param; 3], Trigger) = value(Some(call))?;
    let (owner, limit): (&[u8], u64) = (value(owner.1)?, amount(limit.1)?);
    if balance.3? != REPLACE_STATE {
        return Some(refuse("only the balance may change"));
    }
    let (before, after) = (amount(balance.4)?, amount(balance.1)?);
    Some(if after >= before {
        true
    } else if !signers.contains(&owner) {
        refuse("only the owner may spend")
    } else {
        before - after <= limit || refuse("that is over the limit")
    })
}

struct Module;

impl Guest for Module {
    fn evaluate(_entry: u32, call: Vec<u8>) -> bool {
        spending_limit(&call).unwrap_or_else(|| {
            host::fail(b"a param is missing or of the wrong type");
            std::process::abort()
        })
    }
}

export!(Module);
