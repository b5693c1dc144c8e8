//! Which characters a name may hold.

use crate::text::plain;

pub(super) fn starts_name(character: char) -> bool {
    character == '_' || unicode_ident::is_xid_start(plain(character))
}

/// Unicode allows the middle dot in names, but in a formula it is a product.
pub(super) fn continues_name(character: char) -> bool {
    character != '·' && (unicode_ident::is_xid_continue(plain(character)) || ('₀'..='₉').contains(&character))
}
