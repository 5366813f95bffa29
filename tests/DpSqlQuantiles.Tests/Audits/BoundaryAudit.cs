using System.Text.RegularExpressions;
using DpAggregate.Lines;
using DpAggregate.Privacy;
using DpAggregate.Privacy.Mechanisms;
using DpAggregate.Privacy.Sampling;
using DpAggregate.Selection;
using DpAggregate.Tuning;
using Mono.Cecil;
using Mono.Cecil.Cil;

namespace DpSqlQuantiles.Tests.Audits;

/// <summary>
/// Reads the compiled code, to hold each folder of src/DpAggregate to what the proof says that it can see.
/// </summary>
public sealed partial class BoundaryAudit
{
    private const string Core = "DpAggregate.Privacy";

    /// <summary>The types that hold rows, true counts or noise, or that can spend a budget.</summary>
    private static readonly string[] Private =
    [
        nameof(ISortedColumn),
        nameof(IPointColumn),
        nameof(PointArray),
        nameof(PointColumn),
        nameof(BlockColumn),
        nameof(Pending),
        nameof(Estimation),
        nameof(Noise),
        nameof(RandomBits),
        nameof(SystemRandomBits),
        nameof(Account),
        "ISketchRows",
        "SketchRows",
    ];

    /// <summary>Each type and member that the code of an outermost type mentions, by full name.</summary>
    private static readonly (TypeDefinition User, string Used)[] Uses = ReadUses();

    [Fact]
    public void OnlyTheCoreItsEntryPointsAndTheLinesTouchWhatIsPrivate()
    {
        TypeDefinition[] users = UsersOf(used =>
            Private.Any(name => used.EndsWith($".{name}", StringComparison.Ordinal))
        );
        Assert.Contains(users, user => user.Name == nameof(Estimation));
        Assert.Equal(
            ["PrivateQuantiles", "PrivateSketches"],
            Names(users.Where(user => !IsIn(user.FullName, Core, "DpAggregate.Lines", "DpAggregate.Selection")))
        );
    }

    [Fact]
    public void OnlyTheCoresTwoPipelinesCallTuning() =>
        Assert.Equal(
            [nameof(Estimation), nameof(Estimator), "SketchMaker", "SketchRows"],
            Names(UsersOf(IsTuning).Where(user => IsIn(user.FullName, Core)))
        );

    [Fact]
    public void LinesAndSelectionUseNeitherNoiseNorTuning() =>
        Assert.Empty(
            Names(
                UsersOf(used => IsTuning(used) || IsIn(used, Core))
                    .Where(user => IsIn(user.FullName, "DpAggregate.Lines", "DpAggregate.Selection"))
            )
        );

    [Fact]
    public void OnlyTheGateMakesANoisyCount() =>
        Assert.Equal([nameof(Gate)], Names(UsersOf(used => used == $"{typeof(Admission).FullName}::.ctor")));

    [Fact]
    public void OnlyForecastsPutAGuessInPlaceOfANoisyCount() =>
        Assert.Equal(
            [nameof(Planner), "SketchForecast"],
            Names(UsersOf(used => used == $"{typeof(Gate).FullName}::{nameof(Gate.Likeliest)}"))
        );

    [Fact]
    public void ThePrivacyPageListsEveryFileOfTheCore()
    {
        string page = File.ReadAllText(Repository.PathOf("docs/privacy.md"));
        string[] files = Directory.GetFiles(
            Repository.PathOf("src/DpAggregate/Privacy"),
            "*.cs",
            SearchOption.AllDirectories
        );
        Assert.All(files, file => Assert.Contains($"`{Path.GetFileName(file).Split('.')[0]}`", page));
    }

    private static bool IsTuning(string name) => IsIn(name, "DpAggregate.Tuning", "DpAggregate.Sketches");

    private static bool IsIn(string name, params string[] namespaces) =>
        namespaces.Any(space => name.StartsWith($"{space}.", StringComparison.Ordinal));

    private static TypeDefinition[] UsersOf(Func<string, bool> wanted) =>
        [.. Uses.Where(use => wanted(use.Used)).Select(use => use.User).Distinct()];

    private static string[] Names(IEnumerable<TypeDefinition> types) =>
        [.. types.Select(type => type.Name).Order(StringComparer.Ordinal)];

    private static (TypeDefinition, string)[] ReadUses()
    {
        using ModuleDefinition module = ModuleDefinition.ReadModule(typeof(Gate).Assembly.Location);
        return
        [
            .. from type in module.GetTypes()
            from signature in Signatures(type)
            from name in OwnName().Matches(signature)
            from used in new[] { name.Value, name.Value.Split("::")[0] }
            select (Outermost(type), used),
        ];
    }

    /// <summary>A member's full name holds the types of its parameters and of its result too.</summary>
    private static IEnumerable<string> Signatures(TypeDefinition type)
    {
        IEnumerable<Instruction> code = type
            .Methods.Where(method => method.HasBody)
            .SelectMany(method => method.Body.Instructions);
        IEnumerable<MemberReference> used = code.Select(instruction => instruction.Operand).OfType<MemberReference>();
        IEnumerable<string> parameters = type
            .Methods.SelectMany(method => method.Parameters)
            .Select(one => one.ParameterType.FullName);
        return used.Concat(type.Fields).Select(member => member.FullName).Concat(parameters);
    }

    private static TypeDefinition Outermost(TypeDefinition type) =>
        type.DeclaringType is null ? type : Outermost(type.DeclaringType);

    [GeneratedRegex(@"DpAggregate[\w.]+(::[\w.]+)?")]
    private static partial Regex OwnName();
}
