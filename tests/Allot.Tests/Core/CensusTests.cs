using Allot.Episodes;
using Allot.Policies.Baselines;
using Allot.Policies.Exact;
using Allot.Simulation;

namespace Allot.Tests.Core;

public class CensusTests
{
    [Fact]
    public void ItCountsAsALookAtEveryUnitDoes() =>
        TinyModels
            .Any(2)
            .ForAll(200, model =>
            {
                var instance = new Instance(model);
                var driver = new Driver(instance, new Audited(new RandomSettings(double.MaxValue).Build(instance)));
                for (ulong run = 0; run < 3; run++)
                    driver.Run(new ModelWorld(instance, null).At(run), run);
            });

    private sealed class Audited(Policy policy) : Policy
    {
        public override PolicySettings Settings => policy.Settings;

        public override Controller NewController(ObservedState observed) =>
            new Auditor(observed, policy.NewController(observed));
    }

    /// <summary>Plays as another controller does, and checks the census before each decision.</summary>
    private sealed class Auditor : Controller
    {
        private readonly Controller player;
        private readonly JointState joint;
        private readonly Census census;

        public Auditor(ObservedState observed, Controller player)
            : base(observed)
        {
            this.player = player;
            joint = new(observed.Instance);
            census = new(observed, joint, PositionOf);
        }

        public override void Reset(ulong seed)
        {
            census.Reset();
            player.Reset(seed);
        }

        public override void Beginning(in Move move)
        {
            census.Moved(move.Unit);
            player.Beginning(move);
        }

        public override void Ended(in Move move, in Observation seen)
        {
            census.Moved(move.Unit);
            player.Ended(move, seen);
        }

        public override Move Choose()
        {
            ILookup<int, int> expected = Observed
                .Touched.Union(Enumerable.Range(0, Instance.Units.Count))
                .Where(unit => Observed[unit].IsReady)
                .ToLookup(PositionOf);

            census.Take();
            Assert.Equal(Enumerable.Range(0, joint.Positions).Select(at => expected[at].Count()), joint.Count);
            Assert.All(joint.Occupied, at => Assert.Equal(expected[at].First(), census.UnitAt(at)));
            return player.Choose();
        }

        private int PositionOf(int unit) => joint.PositionOf(Observed, unit);
    }
}
