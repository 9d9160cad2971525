namespace Allot;

internal sealed partial class ModelValidator
{
    private void CheckPace(Model model)
    {
        Pace pace = model.Pace;
        if (pace.Deadline is not (null or (>= 0 and <= Limits.Budget)))
            Add($"deadline: {pace.Deadline} must be seconds, from 0 to {Limits.Budget:0e0}");
        if (pace.Deadline is not null && !model.IsPot)
            Add($"deadline: it is for a pot, and this budget is a time already; lower the budget instead");
        if (pace.AtOnce < 1 || pace.AtOnceByMethod.Values.Any(places => places < 1))
            Add($"atOnce: each must be a whole number from 1 up");
        if (!model.MethodSeconds.Values.All(seconds => seconds >= 0))
            Add($"methodSeconds: each must be 0 or more");
        if (pace.AtOnceByMethod.IsEmpty)
            return;
        foreach (string unknown in pace.AtOnceByMethod.Keys.Except(model.Choices))
            Add($"atOnce: there is no method '{unknown}'{Spelling.Hint(unknown, model.Choices)}");
    }
}
