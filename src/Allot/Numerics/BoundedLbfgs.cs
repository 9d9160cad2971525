using System.Runtime.CompilerServices;

namespace Allot.Numerics;

/// <summary>
/// Projected L-BFGS for a smooth convex function of variables that stay at or above zero. The caller takes one step at
/// a time, since it stops on the duality gap rather than on the gradient. It follows Liu and Nocedal's "On the limited
/// memory BFGS method for large scale optimization" (1989).
/// </summary>
internal sealed class BoundedLbfgs
{
    /// <summary>A smaller squared change of the gradient is noise.</summary>
    private const double LeastChange = 1e-20;

    /// <summary>A move at right angles to its change of gradient tells nothing of curvature.</summary>
    private const double LeastCosine = 1e-10;

    /// <summary>The usual share of the predicted decrease that a step must achieve.</summary>
    private const double Armijo = 1e-4;

    /// <summary>Pairs that are kept. They cost little beside a sweep.</summary>
    private const int Memory = 24;

    private readonly Func<double[], double[], double> evaluate;
    private readonly Action<double[]> precondition;
    private readonly double[][] moves;
    private readonly double[][] changes;
    private readonly double[] curvatures = new double[Memory];
    private readonly double[] weights = new double[Memory];
    private readonly double[] direction;
    private double[] gradient;
    private double[] trial;
    private double[] trialGradient;
    private double scale;
    private int stored;
    private int newest;

    /// <summary>
    /// <paramref name="evaluate"/> returns the value at its first argument and writes the gradient to its second.
    /// <paramref name="precondition"/> applies a positive definite guess at the shape of the inverse Hessian, in place.
    /// </summary>
    public BoundedLbfgs(
        double[] start,
        double firstMove,
        Func<double[], double[], double> evaluate,
        Action<double[]> precondition
    )
    {
        int n = start.Length;
        this.evaluate = evaluate;
        this.precondition = precondition;
        Point = [.. start];
        gradient = new double[n];
        trial = new double[n];
        trialGradient = new double[n];
        direction = new double[n];
        moves = new double[Memory][];
        changes = new double[Memory][];
        for (int i = 0; i < Memory; i++)
        {
            moves[i] = new double[n];
            changes[i] = new double[n];
        }
        Value = evaluate(Point, gradient);
        scale = firstMove / Math.Max(Precision.Relative, gradient.Max(Math.Abs));
    }

    public double[] Point { get; private set; }

    public double Value { get; private set; }

    /// <summary>Returns false when no step lowers the value.</summary>
    public bool Step()
    {
        if (Search())
            return true;
        if (stored == 0)
            return false;
        stored = 0;
        return Search();
    }

    private bool Search()
    {
        ChooseDirection();
        double length = 1;
        for (int attempt = 0; attempt < 20; attempt++)
        {
            double slope = 0;
            for (int i = 0; i < trial.Length; i++)
            {
                trial[i] = Math.Max(0, Point[i] - (length * direction[i]));
                slope += gradient[i] * (trial[i] - Point[i]);
            }

            if (slope >= 0)
                return false;
            double value = evaluate(trial, trialGradient);
            if (value < Value && value <= Value + (Armijo * slope))
            {
                Accept(value);
                return true;
            }

            length *= Math.Clamp(-slope / (2 * (value - Value - slope)), 0.1, 0.5);
        }

        return false;
    }

    private void Accept(double value)
    {
        int slot = (newest + 1) % Memory;
        double[] move = moves[slot];
        double[] change = changes[slot];
        for (int i = 0; i < move.Length; i++)
        {
            move[i] = trial[i] - Point[i];
            change[i] = move[i] == 0 && trial[i] == 0 ? 0 : trialGradient[i] - gradient[i];
        }

        change.CopyTo(direction, 0);
        precondition(direction);
        double curvature = Dot(move, change);
        double size = Dot(change, direction);
        if (size > LeastChange && curvature > LeastCosine * Math.Sqrt(size * Dot(move, move)))
        {
            curvatures[slot] = curvature;
            scale = curvature / size;
            newest = slot;
            stored = Math.Min(stored + 1, Memory);
        }
        else
        {
            // The function is linear here, so stride further.
            scale = scale * 4;
            stored = Math.Min(stored, Memory - 1);
        }

        (Point, trial, gradient, trialGradient, Value) = (trial, Point, trialGradient, gradient, value);
    }

    private void ChooseDirection()
    {
        gradient.CopyTo(direction, 0);
        HoldVariablesAtZero();
        for (int age = 0; age < stored; age++)
        {
            int slot = (newest - age + Memory) % Memory;
            weights[slot] = Dot(moves[slot], direction) / curvatures[slot];
            AddToDirection(-weights[slot], changes[slot]);
        }

        HoldVariablesAtZero();
        precondition(direction);
        HoldVariablesAtZero();
        for (int i = 0; i < direction.Length; i++)
            direction[i] *= scale;
        for (int age = stored - 1; age >= 0; age--)
        {
            int slot = (newest - age + Memory) % Memory;
            AddToDirection(weights[slot] - (Dot(changes[slot], direction) / curvatures[slot]), moves[slot]);
        }

        HoldVariablesAtZero();
    }

    private void HoldVariablesAtZero()
    {
        for (int i = 0; i < direction.Length; i++)
        {
            if (Point[i] <= 0 && gradient[i] > 0)
                direction[i] = 0;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddToDirection(double factor, double[] vector)
    {
        double[] target = direction;
        for (int i = 0; i < target.Length; i++)
            target[i] += factor * vector[i];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Dot(double[] a, double[] b)
    {
        double even = 0;
        double odd = 0;
        int i = 0;
        for (; i + 1 < a.Length; i += 2)
        {
            even = even + (a[i] * b[i]);
            odd = odd + (a[i + 1] * b[i + 1]);
        }
        return even + odd + (i < a.Length ? a[i] * b[i] : 0);
    }
}
