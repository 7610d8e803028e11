//! Puts any text safely into HTML and SVG.

use std::fmt::{self, Display, Write};

/// `text` as the content of an element or of a quoted attribute.
pub(crate) fn escaped(text: &str) -> impl Display {
    fmt::from_fn(move |out| {
        text.chars().try_for_each(|character| match character {
            '&' => out.write_str("&amp;"),
            '<' => out.write_str("&lt;"),
            '>' => out.write_str("&gt;"),
            '"' => out.write_str("&quot;"),
            '\'' => out.write_str("&#39;"),
            // XML has no way to write these.
            '\0'..='\x1f' | '\u{fffe}' | '\u{ffff}' => out.write_char(char::REPLACEMENT_CHARACTER),
            _ => out.write_char(character),
        })
    })
}

/// `json` as the content of a `script` element, which only a `<` can end or disturb.
pub(crate) fn embedded(json: &serde_json::Value) -> String {
    json.to_string().replace('<', "\\u003c")
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    #[test]
    fn no_text_becomes_markup() {
        let escaped = super::escaped("<a b='c' d=\"&lt;\">\0φ").to_string();
        assert_eq!(escaped, "&lt;a b=&#39;c&#39; d=&quot;&amp;lt;&quot;&gt;\u{fffd}φ");
    }

    #[test]
    fn embedded_json_cannot_end_its_element_and_reads_back() {
        let data = json!({ "</script>": "<!--<script>\\<\0" });
        let embedded = super::embedded(&data);
        assert!(!embedded.contains(['<', '\0']));
        assert_eq!(serde_json::from_str::<Value>(&embedded).unwrap(), data);
    }
}
