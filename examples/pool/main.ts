import { show } from "../play.js";
import { scenario } from "./scenario.js";

await show(scenario);
