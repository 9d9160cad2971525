namespace Allot.Beliefs.Methods;

/// <summary>Turns the jobs of a history into the cases that new jobs draw from.</summary>
internal interface ICaseSource
{
    /// <summary>How many equally likely cases each past job becomes.</summary>
    int Variants { get; }

    JobCase Of(int job, int variant, string name);
}
