//! Generates the JSON schema of the settings, for editors' TOML plugins.

use super::disciplines;
use super::written::Written;
use crate::base::generated::assert_is_current;
use crate::network::InputTable;
use crate::workspace::renamed_keys::RENAMED;
use schemars::Schema;
use schemars::generate::SchemaSettings;
use schemars::transform::RecursiveTransform;
use serde_json::{Map, Value, json};

#[test]
fn the_generated_json_schema_is_current() {
    let text = serde_json::to_string_pretty(&settings()).unwrap() + "\n";
    assert_is_current("vscode-extension/schemas/ifc-plumb.schema.json", &text);
}

fn settings() -> Schema {
    let options = SchemaSettings::draft07().with(|options| options.inline_subschemas = true);
    let generator = options.with_transform(RecursiveTransform(for_toml)).into_generator();
    let mut root = generator.into_root_schema_for::<Written>().to_value();
    for table in disciplines::tables() {
        root["properties"][table.name] = discipline(table, &mut root["definitions"]);
    }
    for key in RENAMED {
        let mut pointers = vec![""];
        if key.is_input {
            pointers.extend(["/properties/properties", "/properties/elements/additionalProperties"]);
        }
        for pointer in pointers {
            let keys = root.pointer_mut(&format!("/properties/{}{pointer}/properties", key.section)).unwrap();
            // Draft 7 ignores what stands beside a `$ref`.
            keys[key.old] = json!({
                "description": format!("The old name of `{}`.", key.new),
                "deprecated": true,
                "allOf": [keys.get(key.new).unwrap()],
            });
        }
    }
    root.try_into().unwrap()
}

/// TOML has no null, and no setting is negative.
fn for_toml(schema: &mut Schema) {
    let Some(schema) = schema.as_object_mut() else { return };
    schema.remove("format");
    schema.retain(|key, value| key != "default" || ![json!(null), json!([]), json!({})].contains(value));
    if let Some(Value::Array(values)) = schema.get_mut("enum") {
        values.retain(|value| !value.is_null());
    }
    if let Some(types) = schema.get_mut("type").filter(|types| types[1] == "null") {
        *types = types[0].take();
    }
    if schema.get("type").is_some_and(|kind| kind == "number") {
        schema.entry("minimum").or_insert(json!(0));
    }
}

/// Each input is defined once, for the whole table and for its `elements`.
fn discipline(table: &'static InputTable, definitions: &mut Value) -> Value {
    let (mut inputs, mut property_names) = (Map::new(), Map::new());
    for (input, row) in table.rows() {
        assert!(!row.description.is_empty(), "{} has no description", row.setting);
        let mut schema = json!({ "type": "number", "minimum": row.limits().start(), "maximum": row.limits().end() });
        if !row.named.is_empty() {
            schema = json!({ "anyOf": [{ "enum": Vec::from_iter(row.named.keys()) }, schema] });
        }
        schema["description"] = json!(row.description);
        if let Some(default) = row.default_value() {
            schema["default"] = json!(default.value);
        }
        definitions[&row.setting] = schema;
        inputs.insert(input.key().into(), json!({ "$ref": format!("#/definitions/{}", row.setting) }));
        property_names.insert(input.key().into(), json!({ "type": "array", "items": { "type": "string" } }));
    }
    let mut element = closed_table("What holds for this one element.", inputs.clone());
    element["properties"]["source"] =
        json!({ "description": "It is a source, such as a fan, a boiler, an outfall or a board.", "type": "boolean" });
    let mut section = closed_table("A key set here stands in for what the model does not state.", inputs);
    let keys = &mut section["properties"];
    keys["elements"] = open_table("By GlobalId, Tag or STEP id. These come before what the model states.", element);
    keys["properties"] =
        closed_table("An exporter's own names for the properties that state each key.", property_names);
    if let Some(lookup) = table.lookup() {
        keys[&lookup.setting] = open_table(&lookup.description, json!({ "type": "number", "minimum": 0 }));
        if let Some(others) = &lookup.other_names {
            keys[&lookup.setting]["propertyNames"] =
                json!({ "enum": Vec::from_iter(lookup.entries.keys().chain(others)) });
        }
    }
    section
}

fn closed_table(description: &str, keys: Map<String, Value>) -> Value {
    json!({ "description": description, "type": "object", "properties": keys, "additionalProperties": false })
}

fn open_table(description: &str, entry: Value) -> Value {
    json!({ "description": description, "type": "object", "additionalProperties": entry })
}
