using DpAggregate.Requests;

namespace DpSqlQuantiles.People;

/// <summary>How much of one person's data may count.</summary>
/// <param name="MaxRows">The rows in each group.</param>
/// <param name="MaxGroups">The groups. If null, <paramref name="MaxRows"/> holds for the whole table.</param>
/// <param name="KeysArePublic">Whether a group must still exist when none of its rows is kept.</param>
internal readonly record struct PersonLimits(int MaxRows, int? MaxGroups, bool KeysArePublic)
{
    /// <summary>
    /// The limits that a request's noise pays for. That is <see cref="Request.MaxRows"/>, and not
    /// <see cref="Request.ProtectedRows"/>: replacing a person removes that many rows and adds as many.
    /// </summary>
    public static PersonLimits Of(Request request, int? maxGroups) =>
        new(request.MaxRows, maxGroups, KeysArePublic: request.Options.Delta == 0);
}
