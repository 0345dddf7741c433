//! One self-contained HTML file.

const PAGE: &str = include_str!("page.html");
const MARK: &str = "<!--models-->";

/// Each model is a file's name and its [`scene`](super::scene).
pub fn page(models: &[(String, String)], is_reduced: bool) -> String {
    let data = models.iter().map(|(name, scene)| {
        let json = format!(r#"{{"name":{},"reduced":{is_reduced},"scene":{scene}}}"#, serde_json::json!(name));
        // JSON has a `<` only inside a string, and without one no text can end the element.
        format!(r#"<script type="application/json">{}</script>"#, json.replace('<', r"\u003c"))
    });
    PAGE.replacen(MARK, &data.collect::<String>(), 1)
}
