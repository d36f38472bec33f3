export { InputError } from "./text/diagnostic.js";
