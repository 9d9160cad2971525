using Allot.Data.Json;
using Allot.Data.Loading;

namespace Allot;

/// <summary>Reads and writes models.</summary>
public static class ModelFile
{
    /// <summary>A larger model is for programs to read, and indenting would treble its size.</summary>
    private const int MostIndented = 1000;

    /// <summary>
    /// Loads whatever the tool takes: a model, a saved plan's model, or a table or folder of tables, which is fitted.
    /// </summary>
    /// <param name="path">The file or folder.</param>
    /// <param name="options">Null for the defaults.</param>
    /// <exception cref="AllotException">The file cannot be read, has faults, or gives no budget.</exception>
    public static Model Load(string path, LoadOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(path);
        ArgumentOutOfRangeException.ThrowIfLessThan(options?.Threads ?? 1, 1);
        return new ModelLoader(options ?? new()).Load([path]).Model;
    }

    /// <summary>Writes a model file, whole or not at all.</summary>
    /// <param name="path">The file.</param>
    /// <param name="model">The model.</param>
    /// <exception cref="AllotException">The model has faults.</exception>
    public static void Save(string path, Model model)
    {
        ArgumentNullException.ThrowIfNull(model);
        Action<Stream> write = Writer(model);
        OutputFile.Write(path, FileKind.Model, write);
    }

    /// <summary>Checks the model before anything is written. Its budget may be left open, as NaN.</summary>
    internal static Action<Stream> Writer(Model model)
    {
        if ((double.IsNaN(model.Budget) ? model with { Budget = 0 } : model).Validate() is { Count: > 0 } faults)
            throw AllotException.Listing(faults);
        bool indented = model.Jobs.Length + model.Arms.Length <= MostIndented;
        return stream => JsonFile.Write(stream, indented, writer => ModelWriter.Write(writer, model));
    }
}
