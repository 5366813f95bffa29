-- Lets analysts read releases but not the data. DuckDB has no permissions, so they get a file of their own.
-- Run it in the ledger's database after each release. Never hand out that database itself: its free space can hold
-- deleted rows. The new file has everything that was released, and `dpq releases --db releases.duckdb` reads it.
-- It only reads the ledger, so that may be open read-only.
ATTACH 'releases.duckdb' AS shared (READ_WRITE);
BEGIN;

CREATE OR REPLACE TABLE shared.dp_ledger_format AS FROM dp_ledger_format;
CREATE OR REPLACE TABLE shared.dp_releases AS FROM dp_releases;
CREATE OR REPLACE TABLE shared.dp_release_estimates AS FROM dp_release_estimates;

-- A ledger of format 1 or 2 has no table of sketches.
SET VARIABLE dp_sketches = (
    SELECT CASE WHEN version >= 3 THEN 'FROM dp_release_sketches' ELSE 'SELECT NULL::VARCHAR AS sketch LIMIT 0' END
    FROM dp_ledger_format
);
CREATE OR REPLACE TABLE shared.dp_release_sketches AS FROM query(getvariable('dp_sketches'));

-- A release's card names its budget. As a view it cannot be written, so no one can take the copy for the ledger.
CREATE OR REPLACE TABLE shared.dp_budgets_copy AS FROM dp_budgets;
CREATE OR REPLACE VIEW shared.dp_budgets AS FROM dp_budgets_copy;

-- All estimates in one table, for plain SQL. The empty row adds the columns that an older ledger lacks.
CREATE OR REPLACE TABLE shared.releases AS
SELECT release_name, group_keys::JSON::VARCHAR[] AS group_keys, quantile, estimate, estimate_type,
    epsilon::DOUBLE AS epsilon, delta::DOUBLE AS delta,
    coalesce(column_name, arguments->>'column') AS column_name,
    coalesce(arguments->'key_columns', arguments->'by', '[]')::VARCHAR[] AS key_columns,
    key_kinds::JSON::VARCHAR[] AS key_kinds,
    low, high, estimated_count, noisy_count, drawn_quantile, typical_rank_error
FROM (
    FROM dp_release_estimates
    UNION ALL BY NAME
    SELECT NULL::VARCHAR AS column_name, NULL::VARCHAR AS key_kinds, NULL::DOUBLE AS low, NULL::DOUBLE AS high,
        NULL::DOUBLE AS estimated_count, NULL::BIGINT AS noisy_count, NULL::DOUBLE AS drawn_quantile,
        NULL::DOUBLE AS typical_rank_error
    WHERE false
)
JOIN dp_releases ON name = release_name
ORDER BY release_name, ordinal;

COMMIT;
RESET VARIABLE dp_sketches;
DETACH shared;
