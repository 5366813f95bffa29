// The scripts here load the extension in a client that has no .NET. Usage: node SCRIPT EXTENSION [CLIENT] [FILE]
// CLIENT is a name in package.json, and so a version of DuckDB.
const [extension, client = "duckdb-2.0"] = process.argv.slice(2);
const { DuckDBInstance } = await import(client);

export const load = `LOAD '${extension.replaceAll("'", "''")}'`;

export const create = () => DuckDBInstance.create(":memory:", { allow_unsigned_extensions: "true" });

/** A function that runs SQL on a new database with the extension, and gives the rows. */
export async function open() {
  const connection = await (await create()).connect();
  await connection.run(load);
  return async (sql) => (await connection.runAndReadAll(sql)).getRowsJson();
}
