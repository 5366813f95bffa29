-- Lets analysts read releases but not the table. DuckDB has no permissions, so they get a file of their own.
-- Run it in the ledger's database after each release. Never hand out that database itself: its free space can hold deleted rows.
ATTACH 'releases.duckdb' AS shared;
CREATE OR REPLACE TABLE shared.releases AS
SELECT release_name, group_keys::JSON::VARCHAR[] AS group_keys, quantile, estimate, estimate_type, epsilon::DOUBLE AS epsilon, delta::DOUBLE AS delta
FROM dp_release_estimates
JOIN dp_releases ON name = release_name
ORDER BY release_name, ordinal;
DETACH shared;
