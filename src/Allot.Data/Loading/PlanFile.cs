using System.Text.Json;
using Allot.Data.Json;

namespace Allot;

/// <summary>Reads and writes plans, in the form that the tool uses.</summary>
public static class PlanFile
{
    /// <summary>Loads a plan. Its figures are taken on trust; <see cref="Plan.Verify"/> checks the bound.</summary>
    /// <param name="path">The file.</param>
    /// <exception cref="AllotException">The file cannot be read, or is not a plan.</exception>
    public static Plan Load(string path) => Read(path).Open();

    /// <summary>Writes a plan with its model, its policy and the proof of its bound, whole or not at all.</summary>
    /// <param name="path">The file.</param>
    /// <param name="plan">The plan.</param>
    public static void Save(string path, Plan plan)
    {
        ArgumentNullException.ThrowIfNull(plan);
        OutputFile.Write(path, FileKind.Plan, stream =>
            JsonFile.Write(stream, indented: false, writer => SavedPlan.Write(writer, plan))
        );
    }

    internal static SavedPlan Read(string path)
    {
        var file = InputFile.Read(path);
        using JsonDocument document = JsonFile.Parse(file.Name, file.Utf8Text);
        return SavedPlan.Read(file.Name, document.RootElement);
    }

    /// <summary>The plan in a file or, if it holds a model, the default plan for that.</summary>
    internal static Plan LoadOrMake(InputFile file, bool learns)
    {
        string cure = $"allot plan {file.Name} --budget TIME --out plan.json";
        if (!JsonFile.IsDocument(file))
            throw new AllotException($"{file.Name}: this is not a saved plan; make one with: {cure}");

        using JsonDocument document = JsonFile.Parse(file.Name, file.Utf8Text);
        if (SavedPlan.Recognises(document.RootElement))
        {
            var saved = SavedPlan.Read(file.Name, document.RootElement);
            return saved.Learns && !learns
                ? Planner.Plan(saved.Model, new() { Learn = false, Seed = saved.Seed })
                : saved.Open();
        }

        Model model = ModelReader.Read(file.Name, document.RootElement, model => model);
        return double.IsNaN(model.Budget)
            ? throw new AllotException($"{file.Name}: no budget is given; save a plan with: {cure}")
            : Planner.Plan(model, new() { Learn = learns });
    }
}
