/* `npm run bench:store [-- [--json] [--blocks N] [--tasks]]`: blocks on a large store; or with --tasks, an operator's tasks. */
import { parseArgs } from "node:util";
import { table } from "../../client/report/table.js";
import { figure } from "../section.js";
import { measureBlocks, sectionOf } from "./blocks.js";
import { measureTasks } from "./tasks.js";

const { values } = parseArgs({
  options: { json: { type: "boolean" }, tasks: { type: "boolean" }, blocks: { type: "string", default: "30" } },
});

if (values.tasks) {
  const tasks = await measureTasks();
  if (values.json) console.log(JSON.stringify({ tasks }));
  else console.table(tasks);
} else {
  const result = await measureBlocks(Number(values.blocks));
  const { rows, keys } = sectionOf(result);
  const figures = Object.entries(keys).map(([key, value]) => `${key} ${figure(value)}`);
  console.log(values.json ? JSON.stringify(result) : [...table(rows), figures.join(", ")].join("\n"));
}
