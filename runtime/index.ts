export { AdmissionError } from "./admission-error.js";
export { meter } from "./meter.js";
export { PROFILE } from "./profile.js";
