namespace Allot.Policies;

/// <summary>The baseline that takes the best immediate reward per unit of time, and never stops a job.</summary>
internal sealed class GreedyPolicy : IndexPolicy
{
    public const string Kind = "greedy";

    public override PolicyRecipe Recipe => new(Kind);

    /// <summary>The reward that still fits, over the job's mean duration.</summary>
    public static double WholeRate(Board board, int unit)
    {
        JobProspect job = board.Prospect(unit);
        return job.Reward(job.LastStage(board.Left)) / Math.Max(job.TimeWithin(board.Instance.Budget), 1e-200);
    }

    public override double Index(Board board, int unit)
    {
        if (board.Instance.HasJobs)
            return board[unit].Status == UnitStatus.Fresh ? WholeRate(board, unit) : 0;
        ArmLaw arm = board.Instance.ArmOf(unit);
        (int state, int plays) = (board[unit].State, board[unit].Plays);
        double payoff = arm is ChainLaw ? arm.Sketch.Mean(state, arm.Sketch.Exploit) : arm.Exploit(state, plays);
        bool throwsAway =
            arm is ChainLaw && arm.Sketch.Leaves(state) > 0 && arm.Reward(state, plays) <= arm.Exploit(state, plays);

        // An arm that pays nothing yet is still played when nothing else pays.
        return board.Fits(unit) && !throwsAway
            ? Math.Max(double.Epsilon, (arm.Reward(state, plays) + payoff) / arm.Duration(state))
            : 0;
    }

    public override Move MoveFor(Board board, int unit, double index, double rival) =>
        board.Instance.HasJobs
            ? new(unit, board.Remaining, "the best mean reward rate")
            : board.Play(unit, "the best immediate reward");
}
