// The compiler acts on these by name. They exist so that editors know them too.

/** Marks a function as a predicate. An exported function of the entry file is one without it. */
export function predicate(): void {}

/** Marks a record's field as one that may be absent. It then has its initial value. */
export function optional<T, K>(_record: T, _field: K): void {}
