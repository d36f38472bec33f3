// What the compiler knows of a type and AssemblyScript cannot ask. It replaces each call of these with the answer
// (sdk/build/reflection-compiler.ts), so a branch on one is decided when compiling.

/** Whether the type was written as `Address`, which is otherwise any string. */
export declare function isAddressType<T>(): bool;

/** Whether the type was written as an enum, which is otherwise an `i32`. */
export declare function isEnum<T>(): bool;

export declare function enumName<T>(): string;

export declare function memberNames<T>(): StaticArray<string>;

/** In the order of `memberNames`. */
export declare function memberNumbers<T>(): StaticArray<i32>;

/** Whether the class defines `==`. */
export declare function hasEquality<T>(): bool;

/** Whether the class can be a record. If it cannot, the build fails and says why. */
export declare function requireRecord<T>(): bool;

/** With those of its base classes. */
export declare function fieldNames<T>(): StaticArray<string>;

/** Fills a blank record from a `Fields`. */
export declare function readFields<T>(record: T, fields: usize): void;

/** Fails the build, because nothing of this type can become a value. */
export declare function refuseToEncode<T>(): void;
