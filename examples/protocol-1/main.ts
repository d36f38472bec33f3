import { show } from "../play.js";
import { story } from "./story.js";

await show(story, 1);
