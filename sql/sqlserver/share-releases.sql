-- Lets analysts read releases but not the table. Give them this role and no other, and in particular not db_datareader:
--   ALTER ROLE dp_release_readers ADD MEMBER their_user;
-- They must not have VIEW SERVER STATE or VIEW DATABASE STATE either, since a release's statements hold private values.
IF DATABASE_PRINCIPAL_ID(N'dp_release_readers') IS NULL
    CREATE ROLE dp_release_readers;
GRANT SELECT ON dbo.dp_ledger_format TO dp_release_readers;
GRANT SELECT ON dbo.dp_releases TO dp_release_readers;
GRANT SELECT ON dbo.dp_release_estimates TO dp_release_readers;
-- A release's card names its budget.
GRANT SELECT ON dbo.dp_budgets TO dp_release_readers;
-- A ledger of format 1 or 2 has no table of sketches. Run this script again once it has been migrated.
IF OBJECT_ID(N'dbo.dp_release_sketches') IS NOT NULL
    GRANT SELECT ON dbo.dp_release_sketches TO dp_release_readers;
