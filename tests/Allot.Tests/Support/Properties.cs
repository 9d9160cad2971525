using CsCheck;

namespace Allot.Tests.Support;

internal static class Properties
{
    /// <summary>A plain run of the tests takes the first quarter of the seeds, to stay quick.</summary>
    public static int Seeds(int all) => NeedsAttribute.RunsAll ? all : (all + 3) / 4;

    /// <summary>
    /// Checks a property on a fixed series of seeds, so that a failure is the same every time and shows the smallest
    /// model that fails.
    /// </summary>
    public static void ForAll(this Gen<Model> models, int count, Action<Model> check)
    {
        for (uint i = 1; i <= Seeds(count); i++)
        {
            Model model = models.Generate(new PCG(i, i * 0x9E3779B97F4A7C15), null, out Size size);
            try
            {
                check(model);
            }
            catch (Exception failure)
            {
                (Model smallest, Exception why) = Shrink(models, check, size, (model, failure));
                throw new InvalidOperationException(
                    $"Seed {i}, shrunk: "
                        + $"{Repository.Json(writer => Allot.Data.Json.ModelWriter.Write(writer, smallest))}",
                    why
                );
            }
        }
    }

    /// <summary>Draws further models, and checks those that are smaller than the smallest that has failed.</summary>
    private static (Model, Exception) Shrink(
        Gen<Model> models,
        Action<Model> check,
        Size size,
        (Model, Exception) smallest
    )
    {
        const int MostDraws = 20_000;
        for (uint i = 1, checks = 0; i <= MostDraws && checks < 200; i++)
        {
            Model model = models.Generate(new PCG(i, ~(ulong)i * 0x9E3779B97F4A7C15), size, out Size smaller);
            if (!Size.IsLessThan(smaller, size))
                continue;

            checks++;
            if (Record.Exception(() => check(model)) is not { } failure)
                continue;
            size = smaller;
            smallest = (model, failure);
        }

        return smallest;
    }
}
