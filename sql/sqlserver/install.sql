-- Installs or upgrades the dp_ functions in the current database, on SQL Server 2017 or later.
-- It is one batch, and changes nothing if it fails. Check the three settings, then run it with sqlcmd or any editor.
-- `dpq sqlserver script` prints this file with the assembly written into it, so that no file on the server is needed.
SET NOCOUNT ON;
SET XACT_ABORT ON;

DECLARE @schema sysname = N'dbo';
DECLARE @enable_clr bit = 0;
DECLARE @assembly varbinary(max) = (SELECT BulkColumn FROM OPENROWSET(BULK '/var/opt/mssql/DpAggregate.dll', SINGLE_BLOB) AS dll);

-- Text that is too long for its parameter is cut silently. So quantiles and ids have no limit here, and the options
-- have room for more than the assembly accepts.
DECLARE @definitions TABLE (definition nvarchar(max) NOT NULL);
INSERT @definitions VALUES
    (N'CREATE AGGREGATE {schema}.dp_quantiles(@value float, @quantiles nvarchar(max), @epsilon float)
      RETURNS nvarchar(max) EXTERNAL NAME DpAggregate.[DpAggregate.SqlClr.DpQuantiles]'),
    (N'CREATE AGGREGATE {schema}.dp_quantiles_with(@value float, @quantiles nvarchar(max), @epsilon float, @options nvarchar(4000))
      RETURNS nvarchar(max) EXTERNAL NAME DpAggregate.[DpAggregate.SqlClr.DpQuantilesWith]'),
    (N'CREATE AGGREGATE {schema}.dp_quantile(@value float, @q float, @epsilon float)
      RETURNS float EXTERNAL NAME DpAggregate.[DpAggregate.SqlClr.DpQuantile]'),
    (N'CREATE AGGREGATE {schema}.dp_quantile_with(@value float, @q float, @epsilon float, @options nvarchar(4000))
      RETURNS float EXTERNAL NAME DpAggregate.[DpAggregate.SqlClr.DpQuantileWith]'),
    (N'CREATE AGGREGATE {schema}.dp_median(@value float, @epsilon float)
      RETURNS float EXTERNAL NAME DpAggregate.[DpAggregate.SqlClr.DpMedian]'),
    (N'CREATE AGGREGATE {schema}.dp_median_with(@value float, @epsilon float, @options nvarchar(4000))
      RETURNS float EXTERNAL NAME DpAggregate.[DpAggregate.SqlClr.DpMedianWith]'),
    (N'CREATE AGGREGATE {schema}.dp_quantiles_report(@value float, @quantiles nvarchar(max), @epsilon float, @options nvarchar(4000))
      RETURNS nvarchar(max) EXTERNAL NAME DpAggregate.[DpAggregate.SqlClr.DpQuantilesReport]'),
    (N'CREATE AGGREGATE {schema}.dp_quantiles_per_user(@value float, @user_id nvarchar(max), @quantiles nvarchar(max), @epsilon float, @options nvarchar(4000))
      RETURNS nvarchar(max) EXTERNAL NAME DpAggregate.[DpAggregate.SqlClr.DpQuantilesPerUser]'),
    (N'CREATE FUNCTION {schema}.dp_quantiles_plan(@rows bigint, @quantiles nvarchar(max), @epsilon float, @options nvarchar(4000))
      RETURNS nvarchar(max) AS EXTERNAL NAME DpAggregate.[DpAggregate.SqlClr.DpFunctions].[Plan]');

-- What the server must offer.
IF CAST(SERVERPROPERTY('EngineEdition') AS int) NOT IN (2, 3, 4, 8)
    THROW 50001, N'Azure SQL Database and similar services cannot load CLR assemblies. Use Azure SQL Managed Instance, or `dpq quantiles TABLE --engine sqlserver`, which needs no assembly.', 1;
IF OBJECT_ID(N'sys.trusted_assemblies') IS NULL
    THROW 50002, N'The dp_ functions need SQL Server 2017 or later.', 1;
IF @@TRANCOUNT > 0
    THROW 50003, N'Install outside a transaction: the script changes server settings, and has a transaction of its own.', 1;

DECLARE @hash varbinary(64) = HASHBYTES('SHA2_512', @assembly);
DECLARE @is_admin bit = ISNULL(HAS_PERMS_BY_NAME(NULL, NULL, 'CONTROL SERVER'), 0);
DECLARE @clr_is_on bit = (SELECT CAST(value_in_use AS int) FROM sys.configurations WHERE name = N'clr enabled');
DECLARE @needs_trust bit = (SELECT CAST(value_in_use AS int) FROM sys.configurations WHERE name = N'clr strict security');
IF @is_admin = 1 OR HAS_PERMS_BY_NAME(NULL, NULL, 'VIEW SERVER STATE') = 1
    IF EXISTS (SELECT * FROM sys.trusted_assemblies WHERE hash = @hash)
        SET @needs_trust = 0;

IF @clr_is_on = 0 AND @enable_clr = 0
    THROW 50004, N'The server option ''clr enabled'' is off. To switch it on for the whole server, install with --enable-clr (@enable_clr = 1 in the script).', 1;

DECLARE @missing nvarchar(1000);
SELECT @missing = ISNULL(@missing + N', ', N'') + permission
FROM (VALUES
    (N'CONTROL SERVER (to trust the assembly)', IIF(@needs_trust = 1, @is_admin, 1)),
    (N'ALTER SETTINGS (to enable CLR)', IIF(@clr_is_on = 0, HAS_PERMS_BY_NAME(NULL, NULL, 'ALTER SETTINGS'), 1)),
    (N'CREATE ASSEMBLY', HAS_PERMS_BY_NAME(QUOTENAME(DB_NAME()), 'DATABASE', 'CREATE ASSEMBLY')),
    (N'CREATE AGGREGATE', HAS_PERMS_BY_NAME(QUOTENAME(DB_NAME()), 'DATABASE', 'CREATE AGGREGATE')),
    (N'CREATE FUNCTION', HAS_PERMS_BY_NAME(QUOTENAME(DB_NAME()), 'DATABASE', 'CREATE FUNCTION')),
    (N'CREATE SCHEMA', IIF(SCHEMA_ID(@schema) IS NULL, HAS_PERMS_BY_NAME(QUOTENAME(DB_NAME()), 'DATABASE', 'CREATE SCHEMA'), 1)),
    (N'ALTER on the schema', IIF(SCHEMA_ID(@schema) IS NULL, 1, HAS_PERMS_BY_NAME(QUOTENAME(@schema), 'SCHEMA', 'ALTER')))
) AS needs (permission, held)
WHERE ISNULL(held, 0) = 0;
IF @missing IS NOT NULL
BEGIN
    SET @missing = N'This login lacks a permission that the install needs: ' + @missing + N'.';
    THROW 50005, @missing, 1;
END;

-- What is installed now.
DECLARE @installed TABLE (id int NOT NULL, schema_name sysname COLLATE DATABASE_DEFAULT NOT NULL, full_name nvarchar(600) COLLATE DATABASE_DEFAULT NOT NULL, is_aggregate bit NOT NULL);
INSERT @installed
SELECT o.object_id, SCHEMA_NAME(o.schema_id), QUOTENAME(SCHEMA_NAME(o.schema_id)) + N'.' + QUOTENAME(o.name), IIF(o.type = 'AF', 1, 0)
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
    INSERT @steps VALUES (N'CREATE ASSEMBLY DpAggregate FROM ' + CONVERT(nvarchar(max), @assembly, 1) + N' WITH PERMISSION_SET = SAFE');
    INSERT @steps SELECT N'CREATE SCHEMA ' + QUOTENAME(@schema) WHERE SCHEMA_ID(@schema) IS NULL;
    INSERT @steps
    SELECT REPLACE(definition, N'{schema}', QUOTENAME(schema_name))
    FROM @definitions CROSS JOIN (SELECT schema_name FROM @installed UNION SELECT @schema) AS wanted;
    INSERT @steps
    SELECT IIF(p.state = 'D', N'DENY ', N'GRANT ') + p.permission_name COLLATE DATABASE_DEFAULT + N' ON OBJECT::' + i.full_name
        + N' TO ' + QUOTENAME(USER_NAME(p.grantee_principal_id)) + IIF(p.state = 'W', N' WITH GRANT OPTION', N'')
    FROM sys.database_permissions AS p JOIN @installed AS i ON p.class = 1 AND p.major_id = i.id;
END;

DECLARE @position int = 1, @step nvarchar(max), @trusted_here bit = 0;
BEGIN TRY
    IF @needs_trust = 1
    BEGIN
        EXEC sys.sp_add_trusted_assembly @hash, N'DpAggregate';
        SET @trusted_here = 1;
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
    IF @trusted_here = 1 EXEC sys.sp_drop_trusted_assembly @hash;
    THROW;
END CATCH;

IF @clr_is_on = 0
    EXEC (N'EXEC sys.sp_configure N''clr enabled'', 1; RECONFIGURE;');
