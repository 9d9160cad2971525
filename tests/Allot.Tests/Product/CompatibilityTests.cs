namespace Allot.Tests.Product;

/// <summary>
/// Files that releases wrote, kept byte for byte under Fixtures/releases. Every later release must open them whole.
/// </summary>
public class CompatibilityTests : Sandbox
{
    public static TheoryData<string> Releases =>
        [.. Directory.GetDirectories(Repository.Fixture("releases")).Select(folder => Path.GetFileName(folder))];

    [Theory]
    [MemberData(nameof(Releases))]
    public void ModelsPlansAndJournalsStillOpen(string release)
    {
        foreach (string file in Directory.GetFiles(Repository.Fixture($"releases/{release}")))
            File.Copy(file, At(Path.GetFileName(file)));
        Assert.All(Directory.GetFiles(Folder, "*.model.json"), model =>
            Assert.True(JsonNode.DeepEquals(JsonNode.Parse(File.ReadAllText(model)), Tool("fit", model).Json))
        );
        Assert.All(Directory.GetFiles(Folder, "*.plan.json"), plan =>
        {
            Assert.True((bool)Tool("verify", plan, "--json").Json["valid"]!);
            JsonNode expected = JsonNode.Parse(
                File.ReadAllText(plan.Replace(".plan.", ".next.", StringComparison.Ordinal))
            )!;
            JsonNode next = Tool(
                "next",
                plan,
                "--journal",
                plan.Replace(".plan.json", ".journal", StringComparison.Ordinal),
                "--json"
            ).Json;
            // A plan that learns stores no choices, and works each out from today's belief. Its journal must still be read whole.
            bool learns = (bool?)JsonNode.Parse(File.ReadAllText(plan))!["learns"] == true;
            Assert.All($"action id reward remaining{(learns ? "" : " name method limit")}".Split(' '), key =>
                Assert.Equal($"{expected[key]}", $"{next[key]}")
            );
            Assert.InRange((double?)next["limit"] / (double?)expected["limit"] ?? 1, 1 / 3.0, 3);
        });
    }

    [Theory]
    [MemberData(nameof(Releases))]
    public void AProgramThatWasCompiledAgainstAReleaseStillRuns(string release)
    {
        var program = System.Reflection.Assembly.LoadFile(
            Repository.Fixture($"releases/{release}/program/Program.dll")
        );
        Assert.Contains(program.GetReferencedAssemblies(), name =>
            name.Name == "Allot" && name.Version!.ToString(3) == release
        );
        Assert.Equal(0, program.EntryPoint!.Invoke(null, [Array.Empty<string>()]));
    }
}
