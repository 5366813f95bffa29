using DpSqlQuantiles.Files.Cells;
using DpSqlQuantiles.Files.Rows;

namespace DpSqlQuantiles.Tests.Files;

public sealed class PersonIdTests
{
    /// <summary>If every id can be read back from its bytes, then no two ids share them.</summary>
    [Theory]
    [InlineData("0 7 07 -7 +7 7.0 7a 255 ٧ é abcdefg")]
    [InlineData("12345678 999999999999999999 1000000000000000000 18446744073709551623 18374686479671623680")]
    public void AnIdIsReadBackFromItsBytes(string ids) =>
        Assert.All(ids.Split(' '), id =>
            Assert.Equal(id, PersonIds.TextOf(new PersonIds().BytesOf(id, new TypedRecord([id]), column: 0)))
        );
}
