export { meter } from "./meter.js";
export { PROFILE } from "./profile.js";
export { AdmissionError } from "./refusal.js";
