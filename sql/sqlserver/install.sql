-- Installs or upgrades the dp_ functions in the current database, on SQL Server 2017 or later, and then calls each one.
-- It is one batch, and prints every change that outlasts it. Check the three settings, then run it with sqlcmd or any
-- editor. `dpq sqlserver script` prints this file with the assembly in it, so that no file on the server is needed.
SET NOCOUNT ON;
SET XACT_ABORT ON;

DECLARE @schema sysname = N'dbo';
DECLARE @enable_clr bit = 0;
DECLARE @assembly varbinary(max) = (
    SELECT BulkColumn FROM OPENROWSET(BULK '/var/opt/mssql/DpAggregate.dll', SINGLE_BLOB) AS dll);

-- SQL Server cuts text that is too long for its parameter, without a word. So a parameter either has no limit, or has
-- room for one character more than the assembly accepts. Each trial must hold on the numbers x from 0 to 999,
-- each of which comes with a sketch of that one number.
DECLARE @definitions TABLE (name sysname PRIMARY KEY, definition nvarchar(max) NOT NULL, trial nvarchar(max) NOT NULL);
INSERT @definitions VALUES
    (N'dp_quantiles',
     N'CREATE AGGREGATE {schema}.dp_quantiles(@value float, @quantiles nvarchar(max), @epsilon float)
       RETURNS nvarchar(max) EXTERNAL NAME DpAggregate.[DpAggregate.SqlClr.DpQuantiles]',
     N'CAST(JSON_VALUE({schema}.dp_quantiles(x, N''0.5'', 10), N''$[0]'') AS float)
       BETWEEN 400 AND 600'),
    (N'dp_quantiles_with',
     N'CREATE AGGREGATE {schema}.dp_quantiles_with(@value float, @quantiles nvarchar(max), @epsilon float,
       @options nvarchar(1001))
       RETURNS nvarchar(max) EXTERNAL NAME DpAggregate.[DpAggregate.SqlClr.DpQuantilesWith]',
     N'CAST(JSON_VALUE({schema}.dp_quantiles_with(x, N''0.5'', 10, N''lower=0''), N''$[0]'') AS float)
       BETWEEN 400 AND 600'),
    (N'dp_quantiles_short',
     N'CREATE AGGREGATE {schema}.dp_quantiles_short(@value float, @quantiles nvarchar(4000), @epsilon float,
       @options nvarchar(1001))
       RETURNS nvarchar(max) EXTERNAL NAME DpAggregate.[DpAggregate.SqlClr.DpQuantilesShort]',
     N'CAST(JSON_VALUE({schema}.dp_quantiles_short(x, N''0.5'', 10, N''lower=0''), N''$[0]'') AS float)
       BETWEEN 400 AND 600'),
    (N'dp_quantile',
     N'CREATE AGGREGATE {schema}.dp_quantile(@value float, @q float, @epsilon float)
       RETURNS float EXTERNAL NAME DpAggregate.[DpAggregate.SqlClr.DpQuantile]',
     N'{schema}.dp_quantile(x, 0.5, 10) BETWEEN 400 AND 600'),
    (N'dp_quantile_with',
     N'CREATE AGGREGATE {schema}.dp_quantile_with(@value float, @q float, @epsilon float, @options nvarchar(1001))
       RETURNS float EXTERNAL NAME DpAggregate.[DpAggregate.SqlClr.DpQuantileWith]',
     N'{schema}.dp_quantile_with(x, 0.5, 10, N''lower=0'') BETWEEN 400 AND 600'),
    (N'dp_median',
     N'CREATE AGGREGATE {schema}.dp_median(@value float, @epsilon float)
       RETURNS float EXTERNAL NAME DpAggregate.[DpAggregate.SqlClr.DpMedian]',
     N'{schema}.dp_median(x, 10) BETWEEN 400 AND 600'),
    (N'dp_median_with',
     N'CREATE AGGREGATE {schema}.dp_median_with(@value float, @epsilon float, @options nvarchar(1001))
       RETURNS float EXTERNAL NAME DpAggregate.[DpAggregate.SqlClr.DpMedianWith]',
     N'{schema}.dp_median_with(x, 10, N''lower=0'') BETWEEN 400 AND 600'),
    (N'dp_quantiles_report',
     N'CREATE AGGREGATE {schema}.dp_quantiles_report(@value float, @quantiles nvarchar(max), @epsilon float,
       @options nvarchar(1001))
       RETURNS nvarchar(max) EXTERNAL NAME DpAggregate.[DpAggregate.SqlClr.DpQuantilesReport]',
     N'CAST(JSON_VALUE({schema}.dp_quantiles_report(x, N''0.5'', 10, N''lower=0''), N''$.estimates[0]'') AS float)
       BETWEEN 400 AND 600'),
    (N'dp_quantiles_interval',
     N'CREATE AGGREGATE {schema}.dp_quantiles_interval(@value float, @quantiles nvarchar(4000), @epsilon float,
       @options nvarchar(1001))
       RETURNS nvarchar(max) EXTERNAL NAME DpAggregate.[DpAggregate.SqlClr.DpQuantilesInterval]',
     N'CAST(JSON_VALUE({schema}.dp_quantiles_interval(x, N''0.5'', 10, N''lower=0''), N''$[0].estimate'') AS float)
       BETWEEN 400 AND 600'),
    (N'dp_quantiles_per_user',
     N'CREATE AGGREGATE {schema}.dp_quantiles_per_user(@value float, @user_id nvarchar(max), @quantiles nvarchar(max),
       @epsilon float, @options nvarchar(1001))
       RETURNS nvarchar(max) EXTERNAL NAME DpAggregate.[DpAggregate.SqlClr.DpQuantilesPerUser]',
     N'CAST(JSON_VALUE({schema}.dp_quantiles_per_user(x, x, N''0.5'', 10, N''lower=0''), N''$[0]'') AS float)
       BETWEEN 400 AND 600'),
    (N'dp_quantiles_plan',
     N'CREATE FUNCTION {schema}.dp_quantiles_plan(@rows bigint, @quantiles nvarchar(max), @epsilon float,
       @options nvarchar(1001))
       RETURNS nvarchar(max) AS EXTERNAL NAME DpAggregate.[DpAggregate.SqlClr.DpFunctions].[Plan]',
     N'CAST(JSON_VALUE({schema}.dp_quantiles_plan(COUNT_BIG(*), N''0.5'', 10, N''lower=0''), N''$.min_rows'') AS float)
       BETWEEN 1 AND 999'),
    (N'dp_sketches',
     N'CREATE AGGREGATE {schema}.dp_sketches(@value float, @keys nvarchar(max), @epsilon float,
       @options nvarchar(1001))
       RETURNS nvarchar(max) EXTERNAL NAME DpAggregate.[DpAggregate.SqlClr.DpSketches]',
     N'CAST(JSON_VALUE({schema}.dp_sketches(x, N''["a"]'', 10, N''lower=0''), N''$[0].sketch.edges[2]'') AS float)
       BETWEEN 0 AND 600'),
    (N'dp_sketches_per_user',
     N'CREATE AGGREGATE {schema}.dp_sketches_per_user(@value float, @keys nvarchar(max), @user_id nvarchar(max),
       @epsilon float, @options nvarchar(1001))
       RETURNS nvarchar(max) EXTERNAL NAME DpAggregate.[DpAggregate.SqlClr.DpSketchesPerUser]',
     N'CAST(JSON_VALUE({schema}.dp_sketches_per_user(x, N''["a"]'', x, 10, N''lower=0''),
       N''$[0].sketch.edges[2]'') AS float) BETWEEN 0 AND 600'),
    (N'dp_sketches_weighted',
     N'CREATE AGGREGATE {schema}.dp_sketches_weighted(@value float, @keys nvarchar(max), @weight float,
       @epsilon float, @options nvarchar(1001))
       RETURNS nvarchar(max) EXTERNAL NAME DpAggregate.[DpAggregate.SqlClr.DpSketchesWeighted]',
     N'CAST(JSON_VALUE({schema}.dp_sketches_weighted(x, N''["a"]'', 2, 10, N''lower=0''),
       N''$[0].sketch.edges[2]'') AS float) BETWEEN 0 AND 600'),
    (N'sketch_quantiles',
     N'CREATE AGGREGATE {schema}.sketch_quantiles(@sketch nvarchar(max), @quantiles nvarchar(4000),
       @options nvarchar(1001))
       RETURNS nvarchar(max) EXTERNAL NAME DpAggregate.[DpAggregate.SqlClr.SketchQuantiles]',
     N'CAST(JSON_VALUE({schema}.sketch_quantiles(sketch, N''0.5'', N''''), N''$[0].estimate'') AS float)
       BETWEEN 400 AND 600'),
    (N'sketch_count',
     N'CREATE AGGREGATE {schema}.sketch_count(@sketch nvarchar(max), @options nvarchar(1001))
       RETURNS nvarchar(max) EXTERNAL NAME DpAggregate.[DpAggregate.SqlClr.SketchCount]',
     N'CAST(JSON_VALUE({schema}.sketch_count(IIF(x < 500, sketch, NULL), N''''), N''$.estimate'') AS float) = 500'),
    (N'sketch_share',
     N'CREATE AGGREGATE {schema}.sketch_share(@sketch nvarchar(max), @x float, @options nvarchar(1001))
       RETURNS nvarchar(max) EXTERNAL NAME DpAggregate.[DpAggregate.SqlClr.SketchShare]',
     N'CAST(JSON_VALUE({schema}.sketch_share(sketch, 500, N''''), N''$.estimate'') AS float) BETWEEN 0.4 AND 0.6'),
    (N'sketch_merge',
     N'CREATE AGGREGATE {schema}.sketch_merge(@sketch nvarchar(max))
       RETURNS nvarchar(max) EXTERNAL NAME DpAggregate.[DpAggregate.SqlClr.SketchMerge]',
     N'CAST(JSON_VALUE({schema}.sketch_merge(IIF(x < 10, sketch, NULL)), N''$.edges[2]'') AS float) BETWEEN 0 AND 9');

DECLARE @trial_query nvarchar(max) = N'
    WITH digits AS (SELECT d FROM (VALUES (0), (1), (2), (3), (4), (5), (6), (7), (8), (9)) AS ten (d)),
    numbers AS (SELECT 100 * a.d + 10 * b.d + c.d AS x FROM digits AS a, digits AS b, digits AS c)
    SELECT @passed = IIF({trial}, 1, 0)
    FROM (
        SELECT x, CONCAT(N''{"format":1,"edges":['', x, N'','', x, N''],"counts":[0,1,0],"noise":0.01,"envelope":[],'',
            N''"about":{"type":"real","weighted":false,"values":[0,999],"shares":[0,1]}}'') AS sketch
        FROM numbers) AS made_up';

-- What the server must offer.
DECLARE @no_clr nvarchar(1000) = N'Azure SQL Database and similar services cannot load CLR assemblies. Use Azure SQL '
    + N'Managed Instance, or `dpq quantiles TABLE --engine sqlserver`, which needs no assembly.';
IF CAST(SERVERPROPERTY('EngineEdition') AS int) NOT IN (2, 3, 4, 8)
    THROW 50001, @no_clr, 1;
IF OBJECT_ID(N'sys.trusted_assemblies') IS NULL
    THROW 50002, N'The dp_ functions need SQL Server 2017 or later.', 1;
IF @@TRANCOUNT > 0
    THROW 50003, N'Install outside a transaction: the script changes server settings, and has its own.', 1;

DECLARE @hash varbinary(64) = HASHBYTES('SHA2_512', @assembly);
DECLARE @is_admin bit = ISNULL(HAS_PERMS_BY_NAME(NULL, NULL, 'CONTROL SERVER'), 0);
DECLARE @clr_is_on bit = (SELECT CAST(value_in_use AS int) FROM sys.configurations WHERE name = N'clr enabled');
DECLARE @needs_trust bit = (
    SELECT CAST(value_in_use AS int) FROM sys.configurations WHERE name = N'clr strict security');
IF @is_admin = 1 OR HAS_PERMS_BY_NAME(NULL, NULL, 'VIEW SERVER STATE') = 1
    IF EXISTS (SELECT * FROM sys.trusted_assemblies WHERE hash = @hash)
        SET @needs_trust = 0;

DECLARE @clr_is_off nvarchar(1000) = N'The server option ''clr enabled'' is off. To switch it on for the whole server, '
    + N'install with --enable-clr (@enable_clr = 1 in the script).';
IF @clr_is_on = 0 AND @enable_clr = 0
    THROW 50004, @clr_is_off, 1;

DECLARE @missing nvarchar(1000);
SELECT @missing = ISNULL(@missing + N', ', N'') + permission
FROM (VALUES
    (N'CONTROL SERVER (to trust the assembly)', IIF(@needs_trust = 1, @is_admin, 1)),
    (N'ALTER SETTINGS (to enable CLR)', IIF(@clr_is_on = 0, HAS_PERMS_BY_NAME(NULL, NULL, 'ALTER SETTINGS'), 1)),
    (N'CREATE ASSEMBLY', HAS_PERMS_BY_NAME(QUOTENAME(DB_NAME()), 'DATABASE', 'CREATE ASSEMBLY')),
    (N'CREATE AGGREGATE', HAS_PERMS_BY_NAME(QUOTENAME(DB_NAME()), 'DATABASE', 'CREATE AGGREGATE')),
    (N'CREATE FUNCTION', HAS_PERMS_BY_NAME(QUOTENAME(DB_NAME()), 'DATABASE', 'CREATE FUNCTION')),
    (N'CREATE SCHEMA',
        IIF(SCHEMA_ID(@schema) IS NULL, HAS_PERMS_BY_NAME(QUOTENAME(DB_NAME()), 'DATABASE', 'CREATE SCHEMA'), 1)),
    (N'ALTER on the schema',
        IIF(SCHEMA_ID(@schema) IS NULL, 1, HAS_PERMS_BY_NAME(QUOTENAME(@schema), 'SCHEMA', 'ALTER')))
) AS needs (permission, held)
WHERE ISNULL(held, 0) = 0;
IF @missing IS NOT NULL
BEGIN
    SET @missing = N'This login lacks a permission that the install needs: ' + @missing + N'.';
    THROW 50005, @missing, 1;
END;

-- What is installed now.
DECLARE @installed TABLE (
    id int NOT NULL,
    schema_name sysname COLLATE DATABASE_DEFAULT NOT NULL,
    full_name nvarchar(600) COLLATE DATABASE_DEFAULT NOT NULL,
    is_aggregate bit NOT NULL);
INSERT @installed
SELECT o.object_id, SCHEMA_NAME(o.schema_id), QUOTENAME(SCHEMA_NAME(o.schema_id)) + N'.' + QUOTENAME(o.name),
    IIF(o.type = 'AF', 1, 0)
FROM sys.objects AS o
JOIN sys.assembly_modules AS m ON m.object_id = o.object_id
JOIN sys.assemblies AS a ON a.assembly_id = m.assembly_id
WHERE a.name = N'DpAggregate';

DECLARE @is_current bit = IIF(
    (SELECT COUNT(*) FROM @installed WHERE schema_name = @schema) = (SELECT COUNT(*) FROM @definitions)
    AND EXISTS (
        SELECT * FROM sys.assemblies AS a JOIN sys.assembly_files AS f ON f.assembly_id = a.assembly_id
        WHERE a.name = N'DpAggregate' AND f.file_id = 1 AND HASHBYTES('SHA2_512', f.content) = @hash), 1, 0);

-- An upgrade drops and recreates the functions, in every schema that has them, and gives their permissions back.
DECLARE @steps TABLE (position int IDENTITY PRIMARY KEY, step nvarchar(max) NOT NULL);
IF @is_current = 0
BEGIN
    INSERT @steps SELECT IIF(is_aggregate = 1, N'DROP AGGREGATE ', N'DROP FUNCTION ') + full_name FROM @installed;
    INSERT @steps VALUES (N'DROP ASSEMBLY IF EXISTS DpAggregate');
    INSERT @steps VALUES (
        N'CREATE ASSEMBLY DpAggregate FROM ' + CONVERT(nvarchar(max), @assembly, 1) + N' WITH PERMISSION_SET = SAFE');
    INSERT @steps SELECT N'CREATE SCHEMA ' + QUOTENAME(@schema) WHERE SCHEMA_ID(@schema) IS NULL;
    INSERT @steps
    SELECT REPLACE(definition, N'{schema}', QUOTENAME(schema_name))
    FROM @definitions CROSS JOIN (SELECT schema_name FROM @installed UNION SELECT @schema) AS wanted;
    INSERT @steps
    SELECT IIF(p.state = 'D', N'DENY ', N'GRANT ') + p.permission_name COLLATE DATABASE_DEFAULT
        + N' ON OBJECT::' + i.full_name
        + N' TO ' + QUOTENAME(USER_NAME(p.grantee_principal_id)) + IIF(p.state = 'W', N' WITH GRANT OPTION', N'')
    FROM sys.database_permissions AS p JOIN @installed AS i ON p.class = 1 AND p.major_id = i.id;
END;

DECLARE @hash_text varchar(130) = CONVERT(varchar(130), @hash, 1);
DECLARE @position int = 1, @step nvarchar(max), @trusted_here bit = 0;
BEGIN TRY
    -- No transaction covers trust, and a cancelled batch skips the CATCH. So this is told at once.
    IF @needs_trust = 1
    BEGIN
        EXEC sys.sp_add_trusted_assembly @hash, N'DpAggregate';
        SET @trusted_here = 1;
        RAISERROR (N'The whole server now trusts the assembly with the hash %s.', 0, 1, @hash_text) WITH NOWAIT;
    END;

    BEGIN TRANSACTION;
    WHILE EXISTS (SELECT * FROM @steps WHERE position >= @position)
    BEGIN
        SET @position = (SELECT MIN(position) FROM @steps WHERE position >= @position);
        SET @step = (SELECT step FROM @steps WHERE position = @position);
        EXEC (@step);
        SET @position += 1;
    END;
    COMMIT;
END TRY
BEGIN CATCH
    IF @@TRANCOUNT > 0 ROLLBACK;
    PRINT N'The install was rolled back. The database is as it was, and so is ''clr enabled''.';
    IF @trusted_here = 1
    BEGIN
        EXEC sys.sp_drop_trusted_assembly @hash;
        PRINT N'The trust in the new assembly is withdrawn again.';
    END;
    THROW;
END CATCH;

-- From here on nothing is undone.
IF @is_current = 1
    PRINT N'The database already has this version in the schema ' + QUOTENAME(@schema) + N'.';
ELSE IF EXISTS (SELECT * FROM @installed)
    PRINT N'The assembly is replaced. Its functions keep their permissions, and are in the schema '
        + QUOTENAME(@schema) + N' and any other that had them.';
ELSE
    PRINT N'The database now has the assembly DpAggregate, and its functions in the schema '
        + QUOTENAME(@schema) + N'.';

-- Another database, or a backup, may need an earlier version. So its trust is left for the DBA to withdraw.
DECLARE @other_hash varbinary(64) = 0x00;
WHILE @is_admin = 1
BEGIN
    SET @other_hash = (
        SELECT TOP (1) hash FROM sys.trusted_assemblies
        WHERE description = N'DpAggregate' AND hash <> @hash AND hash > @other_hash
        ORDER BY hash);
    IF @other_hash IS NULL BREAK;
    PRINT N'Another version is still trusted. Once no database needs it, run: EXEC sys.sp_drop_trusted_assembly '
        + CONVERT(nvarchar(130), @other_hash, 1) + N';';
END;
IF @is_admin = 0 AND @is_current = 0 AND EXISTS (SELECT * FROM @installed)
    PRINT N'Any trust in the earlier version stays. A DBA can see it in sys.trusted_assemblies.';

IF CAST(SERVERPROPERTY('EngineEdition') AS int) <> 8
    AND EXISTS (SELECT * FROM sys.databases WHERE database_id = DB_ID() AND replica_id IS NOT NULL)
    PRINT N'The database is in an availability group. Each other replica needs `dpq sqlserver script --trust-only`.';

-- RECONFIGURE also applies any setting that somebody else has left pending.
IF @clr_is_on = 0
BEGIN
    DECLARE @settings TABLE (id int PRIMARY KEY, value_in_use sql_variant);
    INSERT @settings SELECT configuration_id, value_in_use FROM sys.configurations;
    BEGIN TRY
        EXEC (N'EXEC sys.sp_configure N''clr enabled'', 1; RECONFIGURE;');
    END TRY
    BEGIN CATCH
        PRINT N'The changes above stay, but the functions cannot run: ''clr enabled'' could not be switched on.';
        IF EXISTS (SELECT * FROM sys.configurations WHERE name = N'clr enabled' AND CAST(value AS int) = 1)
            PRINT N'It is left pending, and the next RECONFIGURE will switch it on.';
        THROW;
    END CATCH;

    PRINT N'The option ''clr enabled'' is now on for the whole server.';
    DECLARE @also_applied nvarchar(max);
    SELECT @also_applied = ISNULL(@also_applied + N', ', N'') + c.name
    FROM sys.configurations AS c JOIN @settings AS earlier ON earlier.id = c.configuration_id
    WHERE c.value_in_use <> earlier.value_in_use AND c.name <> N'clr enabled';
    IF @also_applied IS NOT NULL
        PRINT N'RECONFIGURE also applied these settings, which were pending: ' + @also_applied + N'.';
END;

-- SQL Server checks some rules of a SAFE assembly only when its code runs.
DECLARE @name sysname = N'', @passed bit, @trial nvarchar(max), @called int = 0;
BEGIN TRY
    WHILE EXISTS (SELECT * FROM @definitions WHERE name > @name)
    BEGIN
        SET @name = (SELECT MIN(name) FROM @definitions WHERE name > @name);
        IF ISNULL(HAS_PERMS_BY_NAME(QUOTENAME(@schema) + N'.' + QUOTENAME(@name), 'OBJECT', 'EXECUTE'), 0) = 0
        BEGIN
            PRINT @name + N' was not called, since this login may not execute it.';
            CONTINUE;
        END;

        SET @trial = (SELECT REPLACE(trial, N'{schema}', QUOTENAME(@schema)) FROM @definitions WHERE name = @name);
        SET @trial = REPLACE(@trial_query, N'{trial}', @trial);
        SET @passed = 0;
        EXEC sys.sp_executesql @trial, N'@passed bit OUTPUT', @passed OUTPUT;
        IF @passed = 0
            THROW 50006, N'A function gave a wrong answer on made-up rows.', 1;
        SET @called += 1;
    END;
END TRY
BEGIN CATCH
    PRINT N'The call of ' + @name
        + N' failed. The changes above stay. Uninstall, or install the earlier version again.';
    THROW;
END CATCH;

IF @called > 0
    PRINT CAST(@called AS nvarchar(10)) + N' functions were called on made-up rows, and each gave a right answer.';
