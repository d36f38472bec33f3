import { fail, reason, Value, ValueKind } from "proviso/sdk";

const ANY = -1;

/** The kinds that a type's name stands for, one bit each. */
function kindsNamed(name: string): i32 {
  if (name == "string") return 1 << ValueKind.String;
  if (name == "integer") return 1 << ValueKind.Integer;
  if (name == "number") return (1 << ValueKind.Integer) | (1 << ValueKind.Float);
  if (name == "boolean") return 1 << ValueKind.Boolean;
  if (name == "bytes") return 1 << ValueKind.Bytes;
  if (name == "timestamp") return 1 << ValueKind.Timestamp;
  if (name == "float") return 1 << ValueKind.Float;
  if (name == "array") return 1 << ValueKind.Array;
  if (name == "map") return 1 << ValueKind.Map;
  if (name == "set") return 1 << ValueKind.Set;
  if (name == "nil") return 1 << ValueKind.Nil;
  if (name != "any") refuse(`there is no type "${name}"`);
  return ANY;
}

function refuse(problem: string): void {
  fail(`parameter schema: ${problem}`);
}

class Field {
  constructor(
    readonly key: Value,
    readonly isRequired: bool,
    readonly kinds: i32,
    readonly nested: Schema | null,
  ) {}
}

/** It is read whole before any value is looked at, so that a mistake in it fails every call. */
export class Schema {
  private readonly fields: Field[] = [];
  private isOpen: bool = false;

  static read(source: Value): Schema {
    if (source.kind != ValueKind.Map) refuse(`expected a map, got ${source.kindName}`);
    const required = source.find("required");
    const optional = source.find("optional");
    const open = source.find("open");
    if (i32(!!required) + i32(!!optional) + i32(!!open) != source.length) {
      refuse('its only keys are "required", "optional" and "open"');
    }
    if (open && open.kind != ValueKind.Boolean) refuse('"open" is true or false');
    const schema = new Schema();
    schema.isOpen = open ? open.as<bool>() : false;
    if (required) schema.add(required, true, null);
    if (optional) schema.add(optional, false, required);
    return schema;
  }

  matches(value: Value): bool {
    if (value.kind != ValueKind.Map) return reason(`expected a map, got ${value.kindName}`);
    let known = 0;
    for (let i = 0; i < this.fields.length; i++) {
      const field = this.fields[i];
      const found = value.find(field.key);
      const nested = field.nested;
      if (found) {
        known++;
        if (!(field.kinds & (1 << found.kind))) return reason(`"${field.key.as<string>()}" is ${found.kindName}`);
        if (nested && !nested.matches(found)) return false;
      } else if (field.isRequired) return reason(`"${field.key.as<string>()}" is absent`);
    }
    return this.isOpen || known == value.length || reason("it has a field that the schema does not list");
  }

  private add(types: Value, isRequired: bool, taken: Value | null): void {
    if (types.kind != ValueKind.Map) refuse('"required" and "optional" are maps from field names to types');
    for (let i = 0, count = types.length; i < count; i++) {
      const key = types.keyAt(i);
      const type = types.at(i);
      if (key.kind != ValueKind.String) refuse(`a field's name is a string, not ${key.kindName}`);
      if (taken ? taken.has(key) : false) refuse(`"${key.as<string>()}" is both required and optional`);
      if (type.kind == ValueKind.String)
        this.fields.push(new Field(key, isRequired, kindsNamed(type.as<string>()), null));
      else this.fields.push(new Field(key, isRequired, 1 << ValueKind.Map, Schema.read(type)));
    }
  }
}
