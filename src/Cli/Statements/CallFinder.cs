using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using DuckDB.NET.Data;

namespace DpSqlQuantiles.Cli.Statements;

/// <summary>
/// Finds the calls of our functions in SQL text, each within its query. DuckDB shows the syntax tree of a SELECT only,
/// and a release is most often made by CREATE TABLE, INSERT or COPY. So the SELECT must be cut out of the statement.
/// </summary>
internal sealed partial class CallFinder(string statements, DuckDBConnection connection)
{
    private const string Brackets = @"\((?>[^()]+|\((?<open>)|\)(?<-open>))*(?(open)(?!))\)";
    private const string Name = """(?:"[^"]*"|\w+)""";
    private const string WindowDefinition = $@"{Name}\s*AS\s*{Brackets}";

    private readonly string code = TextOrComment().Replace(statements, Blank);

    public ParsedCall[] Calls()
    {
        List<ParsedCall> calls = [];
        int parsedUpTo = 0;
        foreach (Match call in Call().Matches(code))
        {
            if (call.Index < parsedUpTo)
            {
                continue;
            }

            (JsonNode Tree, int End)? query = QueryAround(call);
            parsedUpTo = query?.End ?? parsedUpTo;
            calls.AddRange(ParsedCall.AllIn(query?.Tree ?? SyntaxTree.Of(Alone(call), connection)));
        }

        return [.. calls];
    }

    /// <summary>The largest query around a call that DuckDB can show, and where its text ends.</summary>
    private (JsonNode Tree, int End)? QueryAround(Match call)
    {
        foreach ((int start, int end) in ScopesAround(call.Index))
        {
            string level = WithoutBrackets(code[start..end]);
            Match ending = NoLongerAQuery().Match(level, call.Index - start);
            int queryEnd = ending.Success ? start + ending.Index : end;
            IEnumerable<int> starts = QueryStart().Matches(level).Select(word => start + word.Index);
            foreach (int queryStart in starts.Where(place => place < call.Index))
            {
                if (SyntaxTree.Of(statements[queryStart..queryEnd], connection) is JsonNode tree)
                {
                    return (tree, queryEnd);
                }
            }
        }

        return null;
    }

    /// <summary>The statement that holds a position, and then the inside of each bracket around it.</summary>
    private IEnumerable<(int Start, int End)> ScopesAround(int position)
    {
        int semicolon = code.IndexOf(';', position);
        (int start, int end) = (code.LastIndexOf(';', position) + 1, semicolon < 0 ? code.Length : semicolon);
        while (true)
        {
            yield return (start, end);
            int within = position - start;
            Match? inner = InBrackets()
                .Matches(code[start..end])
                .FirstOrDefault(pair => pair.Index < within && within < pair.Index + pair.Length);
            if (inner is null)
            {
                yield break;
            }

            (start, end) = (start + inner.Index + 1, start + inner.Index + inner.Length - 1);
        }
    }

    /// <summary>A call as a SELECT of its own, for a macro's body or a PIVOT whose columns come from data.</summary>
    private string Alone(Match call)
    {
        // The window that a call names is defined after it.
        Match windows = WindowClause().Match(code, call.Index + call.Length);
        bool isInPivot = ScopesAround(call.Index).Any(scope => Pivot().IsMatch(code[scope.Start..scope.End]));
        string grouping = isInPivot ? "GROUP BY pivoted" : "";
        return $"SELECT {TextOf(call)} {grouping} {TextOf(windows)}";

        string TextOf(Match match) => statements.Substring(match.Index, match.Length);
    }

    private static string WithoutBrackets(string text) =>
        InBrackets().Replace(text, pair => new string(' ', pair.Length));

    /// <summary>
    /// Hides what could pass for code and keeps every position. A quoted name that is one word stays.
    /// </summary>
    private static string Blank(Match match)
    {
        string spaces = new(' ', match.Length);
        if (match.Value[0] != '"')
        {
            return spaces;
        }

        return QuotedWord().IsMatch(match.Value) ? match.Value : $"\"{spaces[2..]}\"";
    }

    [GeneratedRegex(
        """
            \b[eE]'(?>[^'\\]+|\\.|'')*'
            | '[^']*'
            | "(?>[^"]+|"")*"
            | (?<!\w) (?<tag>\$(?:[^\W\d]\w*)?\$) .*? \k<tag>
            | --[^\r\n]*
            | /\* (?> /\*(?<open>) | \*/(?<-open>) | (?!\*/). )* \*/
            """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.Singleline
    )]
    private static partial Regex TextOrComment();

    [GeneratedRegex("""\A"\w+"\z""")]
    private static partial Regex QuotedWord();

    [GeneratedRegex(
        $"""
            "?\b(?:{ParsedCall.Names})"? \s* {Brackets}
            (?: \s* FILTER \s* {Brackets} )?
            (?: \s* OVER\b \s* (?:{Brackets}|{Name}) )?
            """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.IgnoreCase
    )]
    private static partial Regex Call();

    [GeneratedRegex($@"\bWINDOW\b\s*{WindowDefinition}(?:\s*,\s*{WindowDefinition})*", RegexOptions.IgnoreCase)]
    private static partial Regex WindowClause();

    [GeneratedRegex(Brackets)]
    private static partial Regex InBrackets();

    [GeneratedRegex(@"\b(?:WITH|SELECT|FROM|PIVOT)\b", RegexOptions.IgnoreCase)]
    private static partial Regex QueryStart();

    /// <summary>The clauses of INSERT and CREATE TABLE that can follow their query.</summary>
    [GeneratedRegex(@"\b(?:ON\s+CONFLICT\b|RETURNING\b|WITH\s+(?:NO\s+)?DATA\s*\z)", RegexOptions.IgnoreCase)]
    private static partial Regex NoLongerAQuery();

    [GeneratedRegex(@"\bPIVOT\b", RegexOptions.IgnoreCase)]
    private static partial Regex Pivot();
}
