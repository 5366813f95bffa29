namespace DpAggregate.Privacy.Sampling;

/// <summary>
/// A number that is not negative, whose sums and products are right to a relative 2^-53. The default is zero.
/// </summary>
/// <typeparam name="T">
/// A struct. A constraint that said so would carry a nullable attribute, which Mono's verifier rejects there.
/// </typeparam>
internal interface IWeight<T>
    where T : IWeight<T>
{
    T Add(T other);

    T Multiply(T other);

    /// <summary>The factor is 0, or from 2^-200 to 2^200.</summary>
    T Multiply(double factor);

    /// <summary>Exactly this number.</summary>
    Weight ToWeight();

    /// <summary>Exactly that number. It ignores its own: .NET Framework has no static members in interfaces.</summary>
    T From(Weight weight);
}
