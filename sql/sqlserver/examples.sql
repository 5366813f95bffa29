-- Examples on a table dbo.people (person, region, income). Every statement spends its epsilon anew.

-- Before spending anything: the error to expect, and the rows that a group needs.
SELECT * FROM OPENJSON(dbo.dp_quantiles_plan(2000, 'quartiles', 1.0, ''));

-- Quartiles by group. NULL means too few rows. The binary collation makes the keys compare exactly.
SELECT region COLLATE Latin1_General_100_BIN2 AS region, dbo.dp_quantiles_with(income, 'quartiles', 1.0, 'lower=0, step=1') AS quartiles
FROM dbo.people
GROUP BY region COLLATE Latin1_General_100_BIN2;

-- Quantiles as rows. The result goes through a variable, since the optimizer may evaluate an expression more than once.
DECLARE @report nvarchar(max) = (SELECT dbo.dp_quantiles_report(income, 'deciles', 1.0, 'lower=0') FROM dbo.people);
SELECT CAST(q.value AS float) AS quantile, CAST(e.value AS float) AS estimate
FROM OPENJSON(@report, '$.quantiles') AS q
JOIN OPENJSON(@report, '$.estimates') AS e ON e.[key] = q.[key]
ORDER BY quantile;

-- A stored release, protecting up to three rows of each person. Reading it again costs nothing.
-- Withheld groups are deleted before anyone reads it, since their keys alone are private.
BEGIN TRANSACTION;
SELECT region COLLATE Latin1_General_100_BIN2 AS region, dbo.dp_quantiles_per_user(income, person, 'quartiles', 1.0, 'lower=0, max_rows=3') AS quartiles
INTO dbo.income_release
FROM dbo.people
GROUP BY region COLLATE Latin1_General_100_BIN2;
DELETE FROM dbo.income_release WHERE quartiles IS NULL;
COMMIT;
SELECT region, quartiles FROM dbo.income_release ORDER BY region;
