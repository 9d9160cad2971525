namespace Allot;

/// <summary>Why a computation stopped. Bounds are valid and values unbiased in every case.</summary>
public enum StopReason
{
    /// <summary>The optimum was found.</summary>
    Optimal,

    /// <summary>The target accuracy of 0.1% was reached.</summary>
    Converged,

    /// <summary>A fixed amount of work did not reach the target accuracy.</summary>
    WorkLimit,

    /// <summary>The time limit ended the search.</summary>
    TimeLimit,

    /// <summary>The caller cancelled the search.</summary>
    Interrupted,
}
