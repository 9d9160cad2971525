namespace Allot;

/// <summary>The paper's LPs, and the two older ones that it is compared with.</summary>
public enum PaperRelaxation
{
    /// <summary>LP_NoCancel, for jobs that cannot be cancelled.</summary>
    NoCancel,

    /// <summary>PolyLP_L, the same at a size that is polynomial in the budget's logarithm.</summary>
    NoCancelCompact,

    /// <summary>LP_S, for the rewards that come in the first half of the budget.</summary>
    Early,

    /// <summary>PolyLP_S, the compact form of <see cref="Early"/>.</summary>
    EarlyCompact,

    /// <summary>LP_NoCancel on the rewards that come in the second half of the budget.</summary>
    Late,

    /// <summary>The compact form of <see cref="Late"/>.</summary>
    LateCompact,

    /// <summary>LP_mab, for arms and for jobs that pause. With exploits it is LP4.</summary>
    Mab,

    /// <summary>Dean, Goemans and Vondrák's LP over mean sizes.</summary>
    Dgv,

    /// <summary>The local LP, which counts plays and not when they happen.</summary>
    Local,
}
