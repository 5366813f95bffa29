using System.Text.RegularExpressions;
using Spectre.Console;

namespace DpSqlQuantiles.Cli;

/// <summary>The three streams. Results go to <see cref="Output"/> and nothing else does.</summary>
internal sealed partial record Terminal(TextReader Input, TextWriter Output, TextWriter Error)
{
    /// <summary>The columns of the screen that shows the output; null for a file or a pipe.</summary>
    public int? Width { get; init; }

    public bool ShowsProgress { get; init; }

    /// <summary>
    /// Text from a file or a database, with the control characters that could steer a terminal made visible.
    /// </summary>
    public static string Printable(string text) => Controls().Replace(text, match => $"\\x{(int)match.Value[0]:x2}");

    /// <summary>Names for a message, each in quotes.</summary>
    public static string Quoted(IEnumerable<string> names) => string.Join(", ", names.Select(name => $"'{name}'"));

    /// <summary>Tells the person who runs the command something that is not part of the result.</summary>
    public void Tell(string kind, string message) => Error.WriteLine($"{kind}: {Printable(message)}");

    public void TellAll(string kind, IEnumerable<string> messages)
    {
        foreach (string message in messages)
        {
            Tell(kind, message);
        }
    }

    /// <summary>
    /// Runs work, with a spinner and the latest step on standard error if it takes more than a moment.
    /// </summary>
    public async Task<T> WithProgressAsync<T>(string firstStep, Func<Action<string>, Task<T>> work)
    {
        string step = firstStep;
        Task<T> task = Task.Run(() => work(next => step = next));
        if (ShowsProgress && await Task.WhenAny(task, Task.Delay(500)) != task)
        {
            IAnsiConsole console = AnsiConsole.Create(
                new AnsiConsoleSettings { Out = new AnsiConsoleOutput(Error), Interactive = InteractionSupport.Yes }
            );
            await console
                .Status()
                .StartAsync(Markup.Escape(Printable(step)), async status =>
                {
                    for (DateTime start = DateTime.UtcNow; await Task.WhenAny(task, Task.Delay(200)) != task; )
                    {
                        status.Status(
                            Markup.Escape($"{Printable(step)} ({(DateTime.UtcNow - start).TotalSeconds:0} s)")
                        );
                    }
                });
        }

        return await task;
    }

    [GeneratedRegex(@"[\p{Cc}-[\n\t]]")]
    private static partial Regex Controls();
}
