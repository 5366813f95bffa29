using System.Globalization;
using System.Text.Json.Nodes;
using DpAggregate.Requests;
using DpSqlQuantiles.Dialects;
using BudgetRow = (string Name, string Epsilon, string Delta, string Accounting);

namespace DpSqlQuantiles.Ledger;

/// <summary>A release that is asked for, with its price.</summary>
internal sealed record ReleaseRequest(string Name, string Budget, double Epsilon, double Delta, JsonObject Arguments);

/// <summary>A row of dp_releases.</summary>
internal sealed record ReleaseRow(
    string Name,
    string Budget,
    string Epsilon,
    string Delta,
    string Arguments,
    string EstimateType,
    string ReleasedAt,
    string? ToolVersion
);

/// <summary>Reads and writes the ledger's rows, within the caller's transaction.</summary>
internal sealed class LedgerStore(Session session, LedgerSql sql)
{
    /// <summary>Keeps others from changing a budget until the transaction ends.</summary>
    public Task LockAsync(string name) => session.ExecuteAsync(sql.Lock, new { name });

    public Task WriteBudgetAsync(string name, double epsilon, double delta, BudgetAccounting accounting, bool exists) =>
        session.ExecuteAsync(
            exists ? sql.UpdateBudget : sql.InsertBudget,
            new
            {
                name,
                epsilon = Text.Of(epsilon),
                delta = Text.Of(delta),
                accounting = Word(accounting),
            }
        );

    /// <summary>All budgets. The caller must hold no lock: see <see cref="LedgerSql.Budgets"/>.</summary>
    public async Task<PrivacyBudget[]> BudgetsAsync()
    {
        List<PrivacyBudget> budgets = [];
        foreach (BudgetRow row in await session.QueryAsync<BudgetRow>(sql.Budgets))
        {
            budgets.Add(await WithChargesAsync(row));
        }

        return [.. budgets];
    }

    /// <summary>One budget, or null if there is none of this name. It reads no other budget's row.</summary>
    public async Task<PrivacyBudget?> BudgetAsync(string name)
    {
        BudgetRow[] rows = await session.QueryAsync<BudgetRow>(sql.Budget, new { name });
        return rows.Length == 0 ? null : await WithChargesAsync(rows[0]);
    }

    /// <summary>All releases, oldest first.</summary>
    public Task<ReleaseRow[]> ReleasesAsync() => session.QueryAsync<ReleaseRow>(sql.Releases);

    public async Task<ReleaseRow?> ReleaseAsync(string name) =>
        (await session.QueryAsync<ReleaseRow>(sql.Release, new { name })).SingleOrDefault();

    /// <summary>The stored result of this name, if there is one. It must have been asked for in the same way.</summary>
    public async Task<QuantileResult?> FindAsync(ReleaseRequest request)
    {
        if (await ReleaseAsync(request.Name) is not ReleaseRow release)
        {
            return null;
        }

        CheckSame(request, release.Budget, release.Arguments);
        return await ResultAsync(release);
    }

    public async Task<QuantileResult> ResultAsync(ReleaseRow release)
    {
        object byName = new { name = release.Name };
        EstimateRow[] estimates = await session.QueryAsync<EstimateRow>(sql.Estimates, byName);
        (long Ordinal, string Json)[] sketches = ReleaseArguments.HasSketches(JsonNode.Parse(release.Arguments)!)
            ? await session.QueryAsync<(long, string)>(sql.Sketches, byName)
            : [];
        return EstimateRow.ResultOf(release, estimates, sketches.ToDictionary());
    }

    /// <summary>The row in dp_releases is the charge.</summary>
    public async Task InsertAsync(ReleaseRequest request, QuantileResult result)
    {
        await session.ExecuteAsync(
            sql.InsertRelease,
            new
            {
                name = request.Name,
                budget = request.Budget,
                epsilon = Text.Of(request.Epsilon),
                delta = Text.Of(request.Delta),
                arguments = ReleaseArguments.ToStore(request.Arguments, result),
                type = Word(result.Type),
                time = DateTime.UtcNow.ToString("yyyy-MM-ddTHH:mm:ssZ", CultureInfo.InvariantCulture),
                version = typeof(LedgerStore).Assembly.GetName().Version!.ToString(3),
            }
        );
        await session.ExecuteAsync(sql.InsertEstimates, new { name = request.Name, rows = EstimateRow.JsonOf(result) });
        if (result.HasSketches)
        {
            string rows = SketchRow.JsonOf(result);
            await session.ExecuteAsync(sql.InsertSketches, new { name = request.Name, rows });
        }
    }

    private static void CheckSame(ReleaseRequest request, string storedBudget, string storedArguments)
    {
        List<string> differences = [.. ReleaseArguments.Differences(request.Arguments, storedArguments)];
        if (storedBudget != request.Budget)
        {
            differences.Insert(0, "budget");
        }

        if (differences.Count > 0)
        {
            throw new LedgerException(
                $"the release '{request.Name}' exists with other arguments: {string.Join(", ", differences)}. "
                    + $"Use a new name, or repeat budget '{storedBudget}' and {storedArguments}."
            );
        }
    }

    private static string Word(Enum member) => member.ToString().ToLowerInvariant();

    private static BudgetAccounting AccountingOf(BudgetRow row) =>
        row.Accounting switch
        {
            "basic" => BudgetAccounting.Basic,
            "zcdp" => BudgetAccounting.Zcdp,
            _ => throw new LedgerException($"the budget '{row.Name}' has the unknown accounting '{row.Accounting}'."),
        };

    private async Task<PrivacyBudget> WithChargesAsync(BudgetRow row)
    {
        object byName = new { name = row.Name };
        (string Epsilon, string Delta)[] stored = await session.QueryAsync<(string, string)>(sql.Charges, byName);
        Price[] charges = Array.ConvertAll(stored, charge => Price.Parse(charge.Epsilon, charge.Delta));
        return new PrivacyBudget(row.Name, AccountingOf(row), Price.Parse(row.Epsilon, row.Delta), charges);
    }
}
