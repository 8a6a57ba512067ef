//! What is not supported, each with a way round. A cause counts only if the top unit reaches it.

pub const STRINGS: &str = "strings are not supported; use an enumeration, or leave the text out";
pub const DATES: &str =
    "dates and times of day are not supported; make what is derived from them a BOOL input";
pub const POINTERS: &str =
    "pointers and references are not supported; pass the variable as a VAR_IN_OUT";
pub const METHODS: &str = "methods, properties, interfaces and inheritance are not supported; \
    use an ACTION, or a FUNCTION with a VAR_IN_OUT";
pub const REALS: &str = "a REAL can only be copied, and compared with constants; compute in \
    scaled integers, or make the result an input";
pub const OVERLAYS: &str = "unions and overlays are not supported; use bit access, or shifts";
pub const JUMPS: &str = "jumps are not supported; use IF, EXIT or RETURN";
pub const CHARTS: &str = "sequential function charts are not read from text; write a CASE";
pub const LIBRARIES: &str = "if a library declares it, add its source or a stand-in with --with";
pub const NO_SCAN_TIME: &str = "a timer needs the scan time; give it with --scan-time, or as the \
    INTERVAL of a TASK";

/// Why a standard type is not supported.
pub fn of_type(key: &str) -> Option<&'static str> {
    match key {
        "STRING" | "WSTRING" | "CHAR" | "WCHAR" => Some(STRINGS),
        "DATE" | "TOD" | "TIME_OF_DAY" | "DT" | "DATE_AND_TIME" | "DTL" | "LDT" | "LTOD" => {
            Some(DATES)
        }
        "ANY" | "VARIANT" | "POINTER" | "PVOID" => Some(POINTERS),
        _ => None,
    }
}

/// Why a standard function is not supported.
pub fn of_function(key: &str) -> Option<&'static str> {
    match key {
        "SQRT" | "SQR" | "LN" | "LOG" | "EXP" | "SIN" | "COS" | "TAN" | "ASIN" | "ACOS"
        | "ATAN" | "TRUNC" | "ROUND" | "CEIL" | "FLOOR" | "NORM_X" | "SCALE_X" => Some(REALS),
        "LEN" | "LEFT" | "RIGHT" | "MID" | "CONCAT" | "INSERT" | "DELETE" | "REPLACE" | "FIND" => {
            Some(STRINGS)
        }
        "ADR" | "REF" | "SIZEOF" | "MEMCPY" | "MEMSET" | "MEMCMP" | "MEMMOVE" => Some(POINTERS),
        _ => {
            let (from, to) =
                key.split_once("_TO_").or(key.strip_prefix("TO_").map(|to| ("", to)))?;
            of_type(from).or(of_type(to))
        }
    }
}
