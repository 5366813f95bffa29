using System.Security.Cryptography;
using System.Text.RegularExpressions;
using Dapper;
using Microsoft.Data.SqlClient;

namespace DpSqlQuantiles;

/// <summary>Installs the CLR aggregates in SQL Server, by the same scripts that a DBA would run.</summary>
/// <remarks>
/// The scripts tell what they change and what they leave behind through <see cref="SqlConnection.InfoMessage"/>. After
/// a failure, such lines may be in the exception's message instead.
/// </remarks>
public static partial class SqlServerInstaller
{
    private const int TimeoutSeconds = 300;

    /// <summary>
    /// Installs or upgrades the functions in the connection's database, and then calls each on made-up rows. A failed
    /// upgrade is rolled back, but a failed call leaves the new version in place.
    /// </summary>
    /// <param name="connection">A connection that is not in a transaction.</param>
    /// <param name="schema">The schema for the functions, made if it is missing.</param>
    /// <param name="enableClr">Whether to switch the server's <c>clr enabled</c> on if it is off.</param>
    /// <param name="cancellation">Stops the install.</param>
    /// <exception cref="SqlException">
    /// It names a missing permission or setting, or a server that has no CLR.
    /// </exception>
    public static Task InstallDpQuantilesAsync(
        this SqlConnection connection,
        string schema = "dbo",
        bool enableClr = false,
        CancellationToken cancellation = default
    ) => RunAsync(connection, InstallScript(schema, enableClr), cancellation);

    /// <summary>Lets a role call the functions that are installed in the connection's database.</summary>
    /// <param name="connection">A connection that may grant permissions on the functions.</param>
    /// <param name="role">A database role that exists.</param>
    /// <param name="cancellation">Stops the call.</param>
    /// <exception cref="SqlException">The role or the functions are missing.</exception>
    public static Task GrantDpQuantilesAsync(
        this SqlConnection connection,
        string role,
        CancellationToken cancellation = default
    ) => RunAsync(connection, GrantScript(role), cancellation);

    /// <summary>Removes the functions and the assembly from the connection's database, if they are there.</summary>
    /// <param name="connection">A connection that is not in a transaction.</param>
    /// <param name="cancellation">Stops the removal.</param>
    public static Task UninstallDpQuantilesAsync(
        this SqlConnection connection,
        CancellationToken cancellation = default
    ) => RunAsync(connection, Script("uninstall.sql"), cancellation);

    /// <summary>The whole install script, with the assembly as a hex literal.</summary>
    /// <param name="schema">The schema for the functions.</param>
    /// <param name="enableClr">Whether the script switches the server's <c>clr enabled</c> on if it is off.</param>
    public static string InstallScript(string schema = "dbo", bool enableClr = false) =>
        InstallScript(schema, enableClr, Resource("DpAggregate.dll"));

    /// <summary>A script that lets a role call the functions. It can follow the install script in one batch.</summary>
    /// <param name="role">A database role.</param>
    public static string GrantScript(string role) => Script("grant.sql", ("role", NameLiteral(role, nameof(role))));

    /// <summary>
    /// A script that makes a server trust the assembly and changes nothing else, for the replicas of an availability
    /// group.
    /// </summary>
    public static string TrustScript() => Script("trust.sql", ("hash", BytesLiteral(AssemblyHash())));

    internal static string InstallScript(string schema, bool enableClr, byte[] assembly) =>
        Script(
            "install.sql",
            ("schema", NameLiteral(schema, nameof(schema))),
            ("enable_clr", enableClr ? "1" : "0"),
            ("assembly", BytesLiteral(assembly))
        );

    /// <summary>The hash by which a server trusts the assembly.</summary>
    public static byte[] AssemblyHash() => SHA512.HashData(Resource("DpAggregate.dll"));

    internal static byte[] Resource(string name)
    {
        using Stream stream = typeof(SqlServerInstaller).Assembly.GetManifestResourceStream(name)!;
        byte[] bytes = new byte[stream.Length];
        stream.ReadExactly(bytes);
        return bytes;
    }

    /// <summary>As a procedure call, so that the script's SET options do not outlast it.</summary>
    internal static Task<int> RunAsync(SqlConnection connection, string script, CancellationToken cancellation) =>
        connection.ExecuteAsync(
            new CommandDefinition(
                "EXEC sys.sp_executesql @script",
                new { script },
                commandTimeout: TimeoutSeconds,
                cancellationToken: cancellation
            )
        );

    /// <summary>A script with other values for some of the variables that it declares.</summary>
    private static string Script(string name, params (string Variable, string Literal)[] settings)
    {
        Dictionary<string, string> literals = settings.ToDictionary();
        string Fill(Match statement) =>
            literals.TryGetValue(statement.Groups["variable"].Value, out string? literal)
                ? $"{statement.Groups["declaration"].Value}{literal};"
                : statement.Value;

        return Declaration().Replace(System.Text.Encoding.UTF8.GetString(Resource(name)), Fill);
    }

    private static string BytesLiteral(byte[] bytes) => $"0x{Convert.ToHexString(bytes)}";

    private static string NameLiteral(string name, string parameter)
    {
        // sqlcmd reads GO on a line of its own, and $(name) anywhere, even inside a string.
        if (
            string.IsNullOrWhiteSpace(name)
            || name.Length > 128
            || name.Any(char.IsControl)
            || name.Contains("$(", StringComparison.Ordinal)
        )
        {
            throw new ArgumentException(
                $"The {parameter} must be a name of 1 to 128 characters, with no control character and no '$('.",
                parameter
            );
        }

        return $"N'{name.Replace("'", "''", StringComparison.Ordinal)}'";
    }

    [GeneratedRegex(@"^(?<declaration>DECLARE @(?<variable>\w+) \S+ = )[^;]*;", RegexOptions.Multiline)]
    private static partial Regex Declaration();
}
