namespace Allot;

/// <summary>The paper's rounding algorithms.</summary>
public enum PaperPolicy
{
    /// <summary>StocK-NoCancel, for jobs. It earns an eighth of its LP.</summary>
    StockNoCancel,

    /// <summary>The same from the compact LP.</summary>
    StockNoCancelCompact,

    /// <summary>A coin between StocK-Small and StocK-NoCancel, for jobs that can be cancelled.</summary>
    StockCancel,

    /// <summary>The same from the compact LPs.</summary>
    StockCancelCompact,

    /// <summary>GapFill and AlgMAB, for arms that are trees.</summary>
    MabTree,

    /// <summary>ImplicitPlay, for any arms.</summary>
    MabDag,
}
