using DpAggregate.Requests;

namespace DpAggregate.Sketches;

/// <summary>Numbers as JSON text that every host reads back as the same double.</summary>
internal static class JsonNumber
{
    public static string Write(double number) => Text.Of(number);

    public static bool TryRead(string text, out double number) => Text.TryNumber(text, out number);
}
