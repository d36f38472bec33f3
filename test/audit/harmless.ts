export const HARMLESS = [];
