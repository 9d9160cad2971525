namespace Allot.Data.Loading;

/// <summary>Settles which methods a model has, from those that the user names and those that are to be left out.</summary>
internal static class MethodLoader
{
    public static Model Choose(Model model, LoadOptions options, string source, bool isFitted)
    {
        string[] known = model.NamesMethods ? [.. model.Methods.Except(isFitted ? model.Untested : [])] : [];
        string[] added = model.Jobs.IsEmpty ? [] : [.. options.MethodsWithoutHistory.Except(known)];
        if (added is [var first, ..] && !(isFitted && model.NamesMethods))
        {
            string cure =
                known.Length > 0
                    ? Spelling.Hint(first, known)
                    : ". Its runs do not say which method made them: give it a column that does, if it has none, and name that with --methods; or leave the history out";
            throw new AllotException($"--method {first}: {source} has no such method{cure}");
        }

        if (options.Without.Except(known).Except(added).FirstOrDefault() is { } unknown)
        {
            throw new AllotException(
                $"--without {unknown}: {source} has no such method{Spelling.Hint(unknown, known)}"
            );
        }

        bool canRun = !options.OnlyNamedMethodsRun || model.Jobs.Any(job => job.Command is not null);
        string[] idle = canRun ? [] : [.. known.Except(options.MethodsWithoutHistory).Except(options.Without)];
        string[] leftOut = [.. options.Without, .. idle];
        if (known.Length > 0 && !known.Concat(added).Except(leftOut).Any())
            throw new AllotException($"--without leaves {source} no method; keep at least one");

        foreach (string method in added)
        {
            string hint = Spelling.IsNear(method, known) ? Spelling.Hint(method, known) : ".";
            options.Note?.Invoke(
                $"The history has no run of '{method}', so it starts from a broad prior and is tried early{hint}"
            );
        }

        if (idle.Length > 0)
            options.Note?.Invoke($"Left out for want of a command: {string.Join(", ", idle)}.");
        JobCase Without(JobCase each) =>
            each with
            {
                Methods = each.Methods.RemoveAll(method => leftOut.Contains(method.Name)),
            };
        return leftOut.Length == 0 ? model : model with { Cases = [.. model.Cases.Select(Without)] };
    }
}
