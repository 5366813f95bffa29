// Installs the extension from a repository, as a folder and then as a URL. Usage: node install.mjs FOLDER [CLIENT]
import assert from "node:assert/strict";
import { once } from "node:events";
import { mkdtemp, readFile, rm } from "node:fs/promises";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";

const [folder, client = "duckdb-2.0"] = process.argv.slice(2);
const { DuckDBInstance } = await import(client);

/** Runs work with a function that queries a new database, whose extensions are kept in a folder. */
async function withDatabase(extensions, work) {
  const settings = { allow_unsigned_extensions: "true", extension_directory: extensions };
  const instance = await DuckDBInstance.create(":memory:", { ...settings, autoinstall_known_extensions: "false" });
  const connection = await instance.connect();
  await work(async (sql) => (await connection.runAndReadAll(sql)).getRowsJson());
  connection.closeSync();
  instance.closeSync();
}

async function installFrom(repository) {
  const extensions = await mkdtemp(join(tmpdir(), "dpq-extensions-"));
  await withDatabase(extensions, async (query) => {
    await assert.rejects(query("LOAD dp_quantiles"), /not found/);
    await query(`INSTALL dp_quantiles FROM '${repository.replaceAll("'", "''")}'`);
  });
  await withDatabase(extensions, async (query) => {
    await query("LOAD dp_quantiles");
    assert.deepEqual(await query("SELECT dp_median(range, 1.0, 'step=1000') FROM range(100000)"), [[50000]]);
  });

  // Windows cannot delete a library that is loaded.
  if (process.platform !== "win32") {
    await rm(extensions, { recursive: true });
  }
}

const server = createServer((request, response) =>
  readFile(join(folder, request.url)).then(
    (file) => response.end(file),
    () => response.writeHead(404).end(),
  ),
);
await once(server.listen(0, "127.0.0.1"), "listening");
await installFrom(resolve(folder));
await installFrom(`http://127.0.0.1:${server.address().port}`);
server.close();
