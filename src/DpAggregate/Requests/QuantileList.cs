using DpAggregate.Lines;

namespace DpAggregate.Requests;

/// <summary>From 1 to 10,000 quantiles, each from 0 to 1.</summary>
internal sealed class QuantileList
{
    private const string Forms = "Write them like '0.25,0.5,0.75', '25%, 50%' or 'quartiles'.";

    private QuantileList(double[] asked)
    {
        Asked = asked;
        List<double> distinct = [];
        double[] sorted = (double[])asked.Clone();
        Array.Sort(sorted);
        foreach (double quantile in sorted)
        {
            if (distinct.Count == 0 || quantile > distinct[distinct.Count - 1])
            {
                distinct.Add(quantile);
            }
        }

        Distinct = distinct.ToArray();
    }

    /// <summary>In the caller's order, with any repeats.</summary>
    public double[] Asked { get; }

    /// <summary>Ascending, without repeats.</summary>
    public double[] Distinct { get; }

    public static QuantileList Single(double? quantile) =>
        quantile is >= 0 and <= 1
            ? new QuantileList([Math.Abs(quantile.Value)])
            : throw new DpArgumentException("q, the quantile, must be a number from 0 to 1, such as 0.5.");

    public static QuantileList Of(double[] quantiles)
    {
        CheckCount(quantiles.Length);
        double[] asked = new double[quantiles.Length];
        for (int i = 0; i < asked.Length; i++)
        {
            asked[i] = quantiles[i] is >= 0 and <= 1
                ? Math.Abs(quantiles[i])
                : throw Bad($"entry {i + 1} is not a number from 0 to 1");
        }

        return new QuantileList(asked);
    }

    public static QuantileList Parse(string? text)
    {
        if (text is null)
        {
            throw Bad("must not be NULL");
        }

        if (text.Length > Limits.QuantilesLength)
        {
            throw Bad("the text is longer than 250,000 characters");
        }

        text = text.Trim();
        int parts = text.ToUpperInvariant() switch
        {
            "MEDIAN" => 2,
            "QUARTILES" => 4,
            "QUINTILES" => 5,
            "DECILES" => 10,
            "PERCENTILES" => 100,
            _ => 0,
        };
        return Of(parts > 0 ? Evenly(parts) : Numbers(text));
    }

    public static void CheckCount(long count)
    {
        if (count is 0 or > Limits.Quantiles)
        {
            throw Bad("there must be at least 1 and at most 10,000");
        }
    }

    private static double[] Evenly(int parts)
    {
        double[] quantiles = new double[parts - 1];
        for (int i = 1; i < parts; i++)
        {
            quantiles[i - 1] = (double)i / parts;
        }

        return quantiles;
    }

    private static double[] Numbers(string text)
    {
        if (text.Length >= 2 && text[0] == '[' && text[text.Length - 1] == ']')
        {
            text = text.Substring(1, text.Length - 2).Trim();
        }

        if (text.Split(';').Length > 1)
        {
            throw Bad("separate them with commas, and use a decimal point");
        }

        string[] entries = text.Length == 0 ? [] : text.Split(',');
        CheckCount(entries.Length);
        double[] numbers = new double[entries.Length];
        for (int i = 0; i < entries.Length; i++)
        {
            string entry = entries[i].Trim();
            bool percent = entry.Length > 0 && entry[entry.Length - 1] == '%';

            // The "01" of a decimal comma in "0,01" would otherwise be read as the quantile 1.
            bool afterDecimalComma = !percent && entry.Length > 1 && entry[0] == '0' && char.IsDigit(entry[1]);
            if (
                afterDecimalComma
                || !Text.TryNumber(percent ? entry.Substring(0, entry.Length - 1) : entry, out double number)
            )
            {
                throw Bad($"entry {i + 1} is not a number with a decimal point or a percentage");
            }

            numbers[i] = percent ? Cells.ValueOf(Cells.Of(number / 100)) : number;
        }

        return numbers;
    }

    private static DpArgumentException Bad(string cause) => new($"quantiles: {cause}. {Forms}");
}
