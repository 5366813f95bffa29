namespace DpSqlQuantiles.Cli;

/// <summary>Advice that more than one command gives.</summary>
internal static class Hints
{
    public static string Withheld(string lead) =>
        $"{lead}. A group too small to answer privately looks like an empty one: at epsilon 1, below about 110 rows. "
        + "Use larger groups or a larger epsilon, or the option delta=0 if the groups are public. `dpq plan` shows the rows needed.";
}
