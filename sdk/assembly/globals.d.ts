// AssemblyScript's own types, for editors. They are found from here because under pnpm a project cannot see them.
/// <reference types="assemblyscript/std/assembly/index.d.ts" />
