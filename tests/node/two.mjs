// What only DuckDB 2 has.
import assert from "node:assert/strict";
import { open } from "./open.mjs";

const query = await open();

// DuckDB 1 drops the names of arguments, and would run the first call as the median at epsilon 0.9.
for (const call of [
  "dp_quantile(range, epsilon := 0.5, q := 0.9)",
  "dp_quantile(range, epsilon => 0.5, q => 0.9) OVER ()",
  "dp_median(range, lower := 500)",
  "dp_quantiles_plan(1000, 'deciles', epsilon := 0.5)",
]) {
  await assert.rejects(query(`SELECT ${call} FROM range(5000)`), /No function matches/, call);
}

assert.deepEqual(
  await query(`
    SELECT typeof(m), m = TIMESTAMPTZ '2024-02-29 10:30:45+00'
    FROM (SELECT dp_median('2024-02-29 12:30:45+02'::TIMESTAMPTZ_NS, 1.0) AS m FROM range(5000))`),
  [["TIMESTAMP WITH TIME ZONE", true]],
);
