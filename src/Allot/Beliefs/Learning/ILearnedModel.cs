using Allot.Beliefs.Scoring;

namespace Allot.Beliefs.Learning;

/// <summary>What is believed after tonight's results, written as a model, so that a new plan can value and bound it.</summary>
internal interface ILearnedModel
{
    static ILearnedModel Of(Instance work, IReadOnlyList<ObservedRun> runs) =>
        work.Model.KeepsBest ? new LearnedScores(work, runs) : new LearnedModel(work, runs);

    /// <summary>The <paramref name="settings"/> with the cases that all jobs share.</summary>
    Model In(Model settings);

    /// <summary>One copy of a job, as it is believed to be.</summary>
    Job JobOf((string Name, int Copy) label);
}

/// <summary>What a belief has seen of each method.</summary>
internal interface IMethodRecord
{
    /// <summary>By method: whether anything shows what it costs.</summary>
    bool[] HasFinished { get; }

    /// <summary>A method's past runs, with those of tonight that have been taken in.</summary>
    double RunsOf(int method);
}
