namespace Allot;

internal sealed partial class ModelValidator
{
    private void CheckSplit(Model model)
    {
        if (model.Split is not { } test)
            return;

        int[] batches = [.. model.Arms.OfType<BernoulliArm>().Where(arm => arm.Count == 1).Select(arm => arm.Batch)];
        if (
            batches.Length != model.Arms.Length
            || batches.Distinct().Count() != 1
            || test.Variants.Length != batches.Length
        )
        {
            Add($"split: it needs a variant for each arm, and the arms must be single Bernoulli arms with one batch");
        }
        if (model.Workers > 1)
            Add($"workers: a test has one batch at a time; leave them out");
        if (
            test.Variants.Any(each =>
                each
                    is not {
                        Successes: >= 0,
                        Failures: >= 0,
                        Amount: >= 0,
                        LeastShare: >= 0,
                        Scatter: >= 0,
                        Freedom: >= 0
                    }
            )
        )
        {
            Add($"split: counts, amounts and least shares must be 0 or more");
        }

        if (test.Variants.Sum(each => each.LeastShare) is > 1 + Precision.ProbabilitySum and var sum)
            Add($"split: the least shares come to {100 * sum:0.#}% of a batch; lower them");
        if (test.Rate is <= 0 or >= 1)
            Add($"split: the rate {test.Rate} must be above 0 and below 1");
        if (test is { Minimizes: true, HasAmounts: true })
            Add($"split: amounts cannot be minimized; minimize the successes alone");
    }
}
