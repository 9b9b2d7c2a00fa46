//! A device's plain names and words, and UMAA's spellings of them.

/// Where the two differ by more than letter case and punctuation.
const SYNONYMS: &[(&str, &str)] = &[
    ("auto", "AUTO_DEFAULT"),
    ("auto", "AUTOMATIC"),
    ("aperture", "APETURE_PRIORITY"),
    ("shutter", "SHUTTER_PRIORITY"),
    ("on", "Active"),
    ("on", "POWER_ON"),
    ("off", "POWER_OFF"),
    ("standby", "POWER_STANDBY"),
    ("emergency", "EMERGENCY_POWER"),
    ("analog", "ANALOG_ONLY"),
    ("digital", "DIGITAL_ONLY"),
    ("mixed", "MIXED_DEFAULT"),
    ("always-enabled", "ALWAYS_ENABLED_OR_CLEAR"),
    ("clear", "ALWAYS_ENABLED_OR_CLEAR"),
    ("enable", "ENABLED"),
    ("disable", "DISABLED"),
    ("useless", "RENDERED_USELESS"),
    ("failed", "RENDERED_USELESS_FAILED"),
    ("8", "EIGHT_BITS"),
    ("10", "TEN_BITS"),
    ("12", "TWELVE_BITS"),
    ("14", "FOURTEEN_BITS"),
    ("16", "SIXTEEN_BITS"),
    ("20", "TWENTY_BITS"),
    ("24", "TWENTY_FOUR_BITS"),
    ("32", "THIRTY_TWO_BITS"),
    ("40", "FOURTY_BITS"),
    ("48", "FOURTY_EIGHT_BITS"),
    ("56", "FIFTY_SIX_BITS"),
    ("64", "SIXTY_FOUR_BITS"),
];

/// As `roi_low_bit_rate` and `ROI_lowBitRate` are.
pub(super) fn alike(one: &str, other: &str) -> bool {
    fn letters(name: &str) -> impl Iterator<Item = u8> {
        name.bytes().filter(u8::is_ascii_alphanumeric).map(|letter| letter.to_ascii_lowercase())
    }
    letters(one).eq(letters(other))
}

/// Whether `word` is what UMAA spells `spelling`: a literal, or the end of the name of a flag in specs.
pub(super) fn means(word: &str, spelling: &str) -> bool {
    // Such as `VGA_640x480` and `16bits`.
    let size = spelling.split_once('_').map(|(_, size)| size).filter(|size| size.contains('x'));
    alike(word, spelling)
        || size.or(spelling.strip_suffix("bits")) == Some(word)
        || SYNONYMS.contains(&(word, spelling))
}
