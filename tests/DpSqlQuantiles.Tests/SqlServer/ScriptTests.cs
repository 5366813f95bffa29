using System.Security.Cryptography;
using Dapper;
using Microsoft.SqlServer.TransactSql.ScriptDom;
using Mono.Cecil;

namespace DpSqlQuantiles.Tests.SqlServer;

public sealed class ScriptTests
{
    public static TheoryData<string> Scripts =>
        [.. Directory.GetFiles(Repository.PathOf("sql/sqlserver")).Select(path => Path.GetFileName(path))];

    [Theory]
    [MemberData(nameof(Scripts))]
    public void EveryScriptParses(string name) =>
        Assert.NotEmpty(TransactSql.Parse(File.ReadAllText(Repository.PathOf($"sql/sqlserver/{name}"))));

    /// <summary>SELECT INTO may number its rows in any order, which would show the order of the private rows.</summary>
    [Theory]
    [MemberData(nameof(Scripts))]
    public void NoScriptReliesOnTheOrderOfSelectInto(string name) =>
        Assert.DoesNotContain(
            TransactSql.Find<SelectStatement>(File.ReadAllText(Repository.PathOf($"sql/sqlserver/{name}"))),
            select => select is { Into: not null, QueryExpression.OrderByClause: not null }
        );

    [Fact]
    public void ThePrintedScriptHoldsTheAssemblyAndTheSchemaAsText()
    {
        const string Schema = "it's]; DROP TABLE t; --";
        TSqlStatement[] statements = TransactSql.Parse(
            Programs.Dpq("sqlserver", "script", "--schema", Schema, "--enable-clr").Succeeded().Output
        );
        Assert.Equal(
            [Schema, "1", $"0x{Convert.ToHexString(ClrAssembly.Bytes)}"],
            statements
                .OfType<DeclareVariableStatement>()
                .Take(3)
                .Select(statement => ((Literal)statement.Declarations[0].Value).Value)
        );
        Assert.Throws<ArgumentException>(() => SqlServerInstaller.InstallScript("a\nGO\n"));
    }

    [Fact]
    public void TheTrustScriptHoldsTheInstalledAssemblysHashAndChangesNothingElse()
    {
        string script = Programs.Dpq("sqlserver", "script", "--trust-only").Succeeded().Output;
        Assert.Equal(
            $"0x{Convert.ToHexString(SHA512.HashData(ClrAssembly.Bytes))}",
            Assert.Single(TransactSql.Find<BinaryLiteral>(script)).Value
        );
        Assert.StartsWith(
            "EXEC sys.sp_add_trusted_assembly @hash, N'DpAggregate'",
            TransactSql.TextOf(Assert.Single(TransactSql.Find<ExecuteStatement>(script)))
        );
        Assert.Equal(
            ["DeclareVariable", "Execute", "If", "PredicateSet", "Print", "Throw"],
            TransactSql
                .Find<TSqlStatement>(script)
                .Select(statement => statement.GetType().Name[..^9])
                .Distinct()
                .Order()
        );
        Programs.Dpq("sqlserver", "script", "--trust-only", "--enable-clr").Failed(2, "no other flag");
        Programs.Dpq("sqlserver", "script", "--trust-only", "--schema", "dbo").Failed(2, "no other flag");
    }

    [Fact]
    public void TheGrantFollowsTheInstallInOneBatchWithTheRoleAsText()
    {
        const string Role = "it's]; DROP TABLE t; --";
        string script = Programs.Dpq("sqlserver", "script", "--grant-to", Role).Succeeded().Output;
        Assert.StartsWith(SqlServerInstaller.InstallScript(), script);

        // This throws if the two scripts declare the same variable, as the server would.
        Dictionary<string, ScalarExpression> values = TransactSql
            .Find<DeclareVariableElement>(script)
            .ToDictionary(variable => variable.VariableName.Value, variable => variable.Value);
        Assert.Equal(Role, ((Literal)values["@role"]).Value);
        Assert.Contains("N'GRANT EXECUTE ON OBJECT::'", TransactSql.TextOf(values["@grants"]));
        Assert.Contains("QUOTENAME(@role)", TransactSql.TextOf(values["@grants"]));
        Programs.Dpq("sqlserver", "script", "--grant-to", "$(role)").Failed(1, "The role must be a name");
    }

    [Theory]
    [MemberData(nameof(Scripts))]
    public void EveryVariableIsDeclaredOnceAndBeforeItsUse(string name)
    {
        string script = File.ReadAllText(Repository.PathOf($"sql/sqlserver/{name}"));
        Identifier[] declarations =
        [
            .. TransactSql.Find<DeclareVariableElement>(script).Select(variable => variable.VariableName),
            .. TransactSql
                .Find<DeclareTableVariableBody>(script)
                .Select(table => table.VariableName)
                .OfType<Identifier>(),
        ];
        Dictionary<string, int> declaredAt = declarations.ToDictionary(each => each.Value, each => each.StartOffset);
        Assert.All(TransactSql.Find<VariableReference>(script), use =>
            Assert.InRange(declaredAt[use.Name], 0, use.StartOffset)
        );
    }

    [Fact]
    public void TheInstallCallsEachFunctionLastAndEveryFailureSaysWhatStays()
    {
        TryCatchStatement[] phases = TransactSql.Find<TryCatchStatement>(SqlServerInstaller.InstallScript());
        Assert.Collection(
            phases.Select(phase => TransactSql.TextOf(phase.TryStatements)),
            install => Assert.Contains("COMMIT", install),
            enable => Assert.Contains("RECONFIGURE", enable),
            calls => Assert.Contains("EXEC sys.sp_executesql @trial", calls)
        );
        Assert.All(phases, phase =>
        {
            Assert.NotEmpty(phase.CatchStatements.Statements.OfType<PrintStatement>());
            Assert.Null(Assert.IsType<ThrowStatement>(phase.CatchStatements.Statements[^1]).ErrorNumber);
        });
    }

    [Fact]
    public void EachTrialOfTheInstallCallsItsOwnFunctionAndHoldsOnlyForARightAnswer()
    {
        using FakeServer server = new();
        Assert.All(InstallScript.Functions, function =>
        {
            FunctionCall call = TransactSql.Find<FunctionCall>(function.Trial).Single(each => each.CallTarget != null);
            Assert.Equal((function.Name, function.Parameters.Count), (call.FunctionName.Value, call.Parameters.Count));

            string query = function.Trial.Replace("@passed =", "", StringComparison.Ordinal);
            string onOtherRows = query.Replace("100 * a.d", "5000 + 100 * a.d", StringComparison.Ordinal);
            Assert.Equal(1, server.Connection.ExecuteScalar<int>(query));
            Assert.Equal(function.Name == "dp_quantiles_plan", server.Connection.ExecuteScalar<bool>(onOtherRows));
        });
    }

    /// <summary>The driver shows, under Mono, that text of these widths is refused.</summary>
    [Fact]
    public void TextIsNarrowOnlyWhereTheAssemblyCanTellThatItWasCut()
    {
        foreach (InstalledFunction function in InstallScript.Functions)
        {
            foreach (ProcedureParameter parameter in function.Parameters)
            {
                string expected = (function.Name, parameter.VariableName.Value) switch
                {
                    (_, "@options") => $"nvarchar({DpAggregate.Requests.Limits.OptionsLength + 1})",
                    ("dp_quantiles_short" or "dp_quantiles_interval" or "sketch_quantiles", "@quantiles") =>
                        "nvarchar(4000)",
                    (_, "@quantiles" or "@user_id" or "@keys" or "@sketch") => "nvarchar(max)",
                    (_, "@rows") => "bigint",
                    _ => "float",
                };
                Assert.Equal(expected, TransactSql.TextOf(parameter.DataType));
            }
        }
    }

    [Fact]
    public void TheWorkflowRequiresEverySupportedVersion()
    {
        string workflow = File.ReadAllText(Repository.PathOf(".github/workflows/ci.yml"));
        Assert.Contains("version: [2017, 2019, 2022, 2025]", workflow);
        Assert.Matches(@"DPQ_REQUIRE_SQLSERVER: ""1""\s+DPQ_TEST_SQLSERVER_VERSION: \$\{\{ matrix.version", workflow);
    }

    [Fact]
    public void EveryDefinitionMatchesItsMethodsAndEveryAggregateIsDefined()
    {
        TSqlStatement[] definitions = [.. InstallScript.Functions.Select(function => function.Definition)];
        using ModuleDefinition module = ClrAssembly.Read();
        foreach (CreateAggregateStatement aggregate in definitions.OfType<CreateAggregateStatement>())
        {
            Dictionary<string, MethodDefinition> methods = module
                .GetType(aggregate.AssemblyName.ClassName.Value)
                .Methods.Where(method => method.IsPublic)
                .ToDictionary(method => method.Name);
            Assert.Equal(
                (module.Assembly.Name.Name, Plain(aggregate.Name.BaseIdentifier.Value)),
                (aggregate.AssemblyName.Name.Value, Plain(methods["Init"].DeclaringType.Name))
            );
            Assert.Equal(methods["Init"].DeclaringType, methods["Merge"].Parameters.Single().ParameterType);
            AssertSame(aggregate.Parameters, aggregate.ReturnType, methods["Accumulate"], methods["Terminate"]);
        }

        CreateFunctionStatement function = definitions.OfType<CreateFunctionStatement>().Single();
        MethodDefinition plan = module
            .GetType(function.MethodSpecifier.ClassName.Value)
            .Methods.Single(method =>
                method.IsPublic && method.IsStatic && method.Name == function.MethodSpecifier.MethodName.Value
            );
        AssertSame(function.Parameters, ((ScalarFunctionReturnType)function.ReturnType).DataType, plan, plan);
        Assert.Equal(
            ClrAssembly.Aggregates.Select(type => type.FullName).Order(),
            definitions
                .OfType<CreateAggregateStatement>()
                .Select(aggregate => aggregate.AssemblyName.ClassName.Value)
                .Order()
        );
    }

    private static void AssertSame(
        IList<ProcedureParameter> parameters,
        DataTypeReference result,
        MethodDefinition takes,
        MethodDefinition returns
    )
    {
        Assert.Equal(
            takes.Parameters.Select(parameter => (Plain(parameter.Name), parameter.ParameterType.Name)),
            parameters.Select(parameter => (Plain(parameter.VariableName.Value), ClrType(parameter.DataType)))
        );
        Assert.Equal(returns.ReturnType.Name, ClrType(result));
    }

    private static string Plain(string name) => string.Concat(name.Where(char.IsLetter)).ToUpperInvariant();

    private static string ClrType(DataTypeReference type) =>
        ((SqlDataTypeReference)type).SqlDataTypeOption switch
        {
            SqlDataTypeOption.Float => "SqlDouble",
            SqlDataTypeOption.BigInt => "SqlInt64",
            SqlDataTypeOption.NVarChar => "SqlString",
            SqlDataTypeOption other => other.ToString(),
        };
}
