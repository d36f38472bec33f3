// AssemblyScript's own library, with the few changes that keep it from giving wrong answers.
import { libraryFiles } from "assemblyscript/asc";

type Change = readonly [files: readonly string[], pattern: RegExp, replacement: string];

/** The names with two underscores are functions of sdk/assembly/equality.ts. */
const CHANGES: readonly Change[] = [
  // Searches and keys go by contents, not by address.
  [
    ["array", "staticarray"],
    /if \((load<T>\(.*\)) == value\)/g,
    "if (isReference<T>() ? __same<T>($1, value) : $1 == value)",
  ],
  [["map"], /entry\.key == key/g, "__same<K>(entry.key, key)"],
  [["set"], /entry\.key == key/g, "__same<T>(entry.key, key)"],
  [["map"], /entry\.key = key;/g, "entry.key = __keptKey<K>(key);"],
  [["set"], /entry\.key = key;/g, "entry.key = __keptKey<T>(key);"],
  [
    ["util/hash"],
    /else if \(isReference<T>\(\)\) \{[\s\S]*?\} else \{/g,
    "else if (isReference<T>() || isFloat<T>()) { return __hashOf<T>(key); } else {",
  ],
  // The default order of `sort` subtracts, which overflows for two distant values of i32.
  [["util/sort"], /isSigned<T>\(\) && sizeof<T>\(\) <= 4/g, "isSigned<T>() && sizeof<T>() < 4"],
];

function changed(): Record<string, string> {
  const files = { ...libraryFiles };
  for (const [names, pattern, replacement] of CHANGES) {
    for (const name of names) {
      const text = files[name].replace(pattern, replacement);
      if (text === files[name]) throw new Error(`this AssemblyScript's ${name}.ts has no ${pattern}`);
      files[name] = text;
    }
  }
  return files;
}

/** Each file's text, by its name. */
export const LIBRARY: Readonly<Record<string, string>> = changed();
