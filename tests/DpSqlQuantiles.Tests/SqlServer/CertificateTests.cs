using System.ComponentModel;
using System.Security.Authentication;
using DpSqlQuantiles.Cli.Databases;

namespace DpSqlQuantiles.Tests.SqlServer;

/// <summary>The real driver against a self-signed certificate.</summary>
public sealed class CertificateTests : IDisposable
{
    private const string Explanation = "certificate was refused";

    private readonly SelfSignedServer server = new();
    private readonly Scratch scratch = new();

    public void Dispose()
    {
        server.Dispose();
        scratch.Dispose();
    }

    [Theory]
    [InlineData("sqlserver install")]
    [InlineData("sqlserver check")]
    [InlineData("budget show --engine sqlserver")]
    public void TheDocumentedConnectionStringIsRefusedWithAdviceAndSendsNoPassword(string command)
    {
        Outcome outcome = Connect(command, "");
        outcome.Failed(1, Explanation, "ServerCertificate=FILE", "TrustServerCertificate=True");
        Assert.DoesNotContain("hunter2", outcome.Error);
        Assert.False(server.GotALogin);
    }

    [Theory]
    [InlineData("TrustServerCertificate=True")]
    [InlineData("ServerCertificate=FILE")]
    public void TheAdviceGetsAsFarAsTheLogin(string setting)
    {
        string file = scratch.Write("server.pem", server.Certificate.ExportCertificatePem());
        Outcome outcome = Connect("sqlserver check", setting.Replace("FILE", file, StringComparison.Ordinal));
        Assert.True(server.GotALogin, outcome.Error);
        Assert.DoesNotContain(Explanation, outcome.Error);
    }

    [Fact]
    public void AFileWithAnotherCertificateIsRefused()
    {
        using SelfSignedServer other = new();
        string file = scratch.Write("other.pem", other.Certificate.ExportCertificatePem());
        Connect("sqlserver check", $"ServerCertificate={file}").Failed(1, Explanation);
        Assert.False(server.GotALogin);
    }

    [Fact]
    public void WindowsIsKnownByItsErrorCodeAndOtherFailuresGetNoSuchAdvice()
    {
        Assert.True(SqlServerCertificate.WasRefused(new IOException("", new Win32Exception(-2146893019))));
        Assert.False(SqlServerCertificate.WasRefused(new IOException("", new Win32Exception(10061))));
        Assert.False(SqlServerCertificate.WasRefused(new AuthenticationException("Authentication failed.")));
    }

    private Outcome Connect(string command, string more)
    {
        string documented = $"Server={server.Address};Database=people;User ID=owner;Password=hunter2";
        return Programs.Dpq([.. command.Split(' '), "--connection", $"{documented};ConnectRetryCount=0;{more}"]);
    }
}
