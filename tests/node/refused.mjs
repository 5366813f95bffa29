// On a version of DuckDB that is not supported, loading fails and leaves no function behind.
import assert from "node:assert/strict";
import { create, load } from "./open.mjs";

const connection = await (await create()).connect();
await assert.rejects(connection.run(load), /works with DuckDB 2 and with the releases of 1\.4 and 1\.5, and this is v1\.3\.2/);
await assert.rejects(connection.run("SELECT dp_median(1, 1.0)"), /dp_median does not exist/);
