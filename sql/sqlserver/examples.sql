-- Examples on a table dbo.people (person, region, income). Every statement spends its epsilon anew.

-- Before spending anything: the error to expect, and the rows that a group needs.
SELECT * FROM OPENJSON(dbo.dp_quantiles_plan(2000, 'quartiles', 1.0, ''));

-- Quartiles by group. Keys must compare exactly, and a withheld group (NULL) must not be shown: its key is private.
SELECT RTRIM(region) COLLATE Latin1_General_100_BIN2 AS region,
    dbo.dp_quantiles_with(income, 'quartiles', 1.0, 'lower=0, step=1') AS quartiles
INTO #drawn
FROM dbo.people
GROUP BY RTRIM(region) COLLATE Latin1_General_100_BIN2;
SELECT region, quartiles FROM #drawn WHERE quartiles IS NOT NULL ORDER BY region;
DROP TABLE #drawn;

-- Quantiles as rows. The result goes through a variable, since the optimizer may evaluate an expression more than once.
DECLARE @report nvarchar(max) = (SELECT dbo.dp_quantiles_report(income, 'deciles', 1.0, 'lower=0') FROM dbo.people);
SELECT CAST(q.value AS float) AS quantile, CAST(e.value AS float) AS estimate
FROM OPENJSON(@report, '$.quantiles') AS q
JOIN OPENJSON(@report, '$.estimates') AS e ON e.[key] = q.[key]
ORDER BY quantile;

-- Far tails need many rows. With tails=null, an estimate that the table is too small for is null.
DECLARE @tails nvarchar(max) = (
    SELECT dbo.dp_quantiles_with(income, '0.5,0.95,0.99', 1.0, 'lower=0, tails=null') FROM dbo.people);
SELECT [key], CAST(value AS float) AS estimate FROM OPENJSON(@tails);

-- Estimates with 90% intervals, for one epsilon in all. A side that the budget cannot close is the bound, or NULL.
DECLARE @intervals nvarchar(max) = (
    SELECT dbo.dp_quantiles_interval(income, 'quartiles', 1.0, 'lower=0, confidence=0.9') FROM dbo.people);
SELECT * FROM OPENJSON(@intervals) WITH (quantile float, estimate float, low float, high float) ORDER BY quantile;

-- A stored release, which can be read any number of times. It protects each person, if each is in one region.
SELECT RTRIM(region) COLLATE Latin1_General_100_BIN2 AS region,
    dbo.dp_quantiles_per_user(income, person, 'quartiles', 1.0, 'lower=0, max_rows=3') AS quartiles
INTO #drawn_per_person
FROM dbo.people
GROUP BY RTRIM(region) COLLATE Latin1_General_100_BIN2;
-- The table is filled in the order of the keys, so that it does not show the order in which the groups were met.
-- Only INSERT with ORDER BY promises that order for an identity column. SELECT INTO does not.
CREATE TABLE dbo.income_release (position int IDENTITY PRIMARY KEY, region nvarchar(4000), quartiles nvarchar(max));
INSERT dbo.income_release (region, quartiles)
SELECT region, quartiles FROM #drawn_per_person WHERE quartiles IS NOT NULL ORDER BY region;
DROP TABLE #drawn_per_person;
SELECT region, quartiles FROM dbo.income_release ORDER BY position;

-- Sketches: release the table once. A row's keys are a JSON object, which must have an entry for a NULL too.
DECLARE @cells nvarchar(max) = (
    SELECT dbo.dp_sketches_per_user(income, k.keys, person, 1.0, 'lower=0, max_rows=3')
    FROM dbo.people
    CROSS APPLY (SELECT RTRIM(region) AS region FOR JSON PATH, INCLUDE_NULL_VALUES, WITHOUT_ARRAY_WRAPPER) AS k (keys));
SELECT region COLLATE Latin1_General_100_BIN2 AS region, pooled, sketch
INTO dbo.income_sketches
FROM OPENJSON(@cells) WITH (region nvarchar(4000) '$.keys[0]', pooled int, sketch nvarchar(max) AS JSON);

-- Reading sketches spends nothing. This gives each region's quartiles and count.
SELECT region, pooled, dbo.sketch_quantiles(sketch, 'quartiles', '') AS quartiles, dbo.sketch_count(sketch, '') AS size
FROM dbo.income_sketches
GROUP BY region, pooled;

-- The share of all incomes up to 30,000, with a 90% interval, and one sketch of the whole table.
SELECT dbo.sketch_share(sketch, 30000, 'confidence=0.9') AS share, dbo.sketch_merge(sketch) AS total
FROM dbo.income_sketches;
