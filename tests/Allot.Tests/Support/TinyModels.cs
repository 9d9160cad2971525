using CsCheck;

namespace Allot.Tests.Support;

/// <summary>Random models that are small enough for brute force, with whole-number durations.</summary>
internal static class TinyModels
{
    private static readonly Gen<double> Reward = Gen.OneOf<double>(0, 1, 1, 2.5, 7);

    public static Gen<Model> Any(int workers) => Gen.Frequency((3, Jobs(workers)), (2, Arms(workers)));

    public static Gen<Model> Jobs(int workers, int shortest = 0) =>
        Gen.Select(
            Gen.Select(
                Gen.Select(Gen.Int[shortest, 7], Reward, Gen.Int[1, 4]).Array[1, 3],
                Gen.OneOf<int>(1, 1, 2)
            ).Array[1, 3],
            Gen.Int[1, 7],
            Gen.Enum<Interrupt>(),
            (jobs, budget, interrupt) =>
                new Model
                {
                    Budget = budget,
                    Workers = workers,
                    Interrupt = interrupt,
                    Jobs =
                    [
                        .. jobs.Select(
                            (job, i) =>
                                new Job(
                                    $"j{i}",
                                    [
                                        .. job.Item1.Select(end => new Outcome(
                                            end.Item1 == 7 ? Outcome.Never : end.Item1,
                                            end.Item2,
                                            end.Item3 / (double)job.Item1.Sum(each => each.Item3)
                                        )),
                                    ]
                                )
                                {
                                    Count = i == 0 ? job.Item2 : 1,
                                }
                        ),
                    ],
                }
        );

    public static Gen<Model> Choices(int workers) =>
        Gen.Frequency((2, Methods(workers)), (2, Resumed(workers)), (2, Actions(workers)));

    /// <summary>
    /// Methods that may have several tries, or a lone plain job that does. The first job may have been tried already, in
    /// a run that had a larger budget.
    /// </summary>
    public static Gen<Model> Resumed(int workers) =>
        Gen.Select(Methods(workers), Gen.Int[0, 3], Gen.Int[0, 5], (model, tries, seen) =>
            WithTried(WithTries(model, tries), seen)
        );

    /// <summary>Two jobs over two methods. One may have a weight, or a plain job may join them.</summary>
    public static Gen<Model> Methods(int workers)
    {
        Gen<ImmutableArray<Outcome>> outcomes = Gen.Select(Gen.Int[0, 5], Reward, Gen.Int[1, 4])
            .Array[1, 2]
            .Select(ends =>
                ends.Select(end => new Outcome(
                        end.Item1 == 5 ? Outcome.Never : end.Item1,
                        end.Item2,
                        end.Item3 / (double)ends.Sum(each => each.Item3)
                    ))
                    .ToImmutableArray()
            );
        return Gen.Select(
            outcomes.Array[7],
            Gen.Int[1, 4].Array[2],
            Gen.Int[1, workers == 1 ? 4 : 3],
            Gen.Enum<Interrupt>(),
            Gen.Int[0, 3],
            (ends, splits, budget, interrupt, oddOne) =>
                new Model
                {
                    Budget = budget,
                    Workers = workers,
                    Interrupt = interrupt,
                    Cases =
                    [
                        .. Enumerable
                            .Range(0, 3)
                            .Select(i => new JobCase($"c{i}", [new("a", ends[2 * i]), new("b", ends[(2 * i) + 1])])),
                    ],
                    Jobs =
                    [
                        .. splits.Select(
                            (split, i) =>
                                new Job($"j{i}", [])
                                {
                                    Cases = [new($"c{i}", split / 5.0), new($"c{(i + 1) % 3}", 1 - (split / 5.0))],
                                    Weight = i == 0 && oddOne == 1 ? 3 : 1,
                                }
                        ),
                        .. oddOne == 0 ? [new Job("plain", ends[6])] : (Job[])[],
                    ],
                }
        );
    }

    /// <summary>Chains some of whose states offer the plays of other states as further actions.</summary>
    public static Gen<Model> Actions(int workers) =>
        ArmsOf(
            Chain.Select(make =>
                (Func<string, int, Arm>)(
                    (name, count) =>
                    {
                        ImmutableArray<ArmState> states = ((MarkovArm)make(name, count)).States;
                        ArmAction Play(int i) => Referee.PlayOf(states[i], 0) with { Name = $"as{i}" };
                        return new MarkovArm(
                            name,
                            "s0",
                            [
                                .. states.Select(
                                    (state, i) =>
                                        i == 2
                                            ? state
                                            : new(state.Name)
                                            {
                                                ExploitReward = state.ExploitReward,
                                                Actions = [.. Enumerable.Range(i, 3 - i).Select(Play)],
                                            }
                                ),
                            ]
                        )
                        {
                            Count = count,
                        };
                    }
                )
            ),
            workers
        );

    /// <summary>An odd budget, and durations that are even if they fit in it.</summary>
    public static Gen<Model> Even(int workers) =>
        Any(workers)
            .Where(model => model.Arms.All(arm => arm is MarkovArm))
            .Select(model =>
            {
                int budget = Math.Min(5, (int)model.Budget | 1);
                return model.WithDurations(duration =>
                    duration == 3 ? budget + 2
                    : duration > 3 ? 2
                    : 2 * duration
                ) with
                {
                    Budget = budget,
                };
            });

    public static Gen<Model> Arms(int workers) => ArmsOf(Gen.Frequency((3, Chain), (1, Bernoulli)), workers);

    public static Gen<Model> BernoulliArms(int workers) => ArmsOf(Bernoulli, workers);

    /// <summary>Binary trees, some of whose plays take two ticks.</summary>
    public static Gen<Model> Trees =>
        ArmsOf(
            Gen.Select(Reward, Reward, Gen.Int[1, 9], Gen.OneOf<int>(1, 1, 1, 2))
                .Array[7]
                .Select(states =>
                    (Func<string, int, Arm>)(
                        (name, count) =>
                            new MarkovArm(
                                name,
                                "s0",
                                [
                                    .. states.Select(
                                        (state, i) =>
                                            new ArmState($"s{i}")
                                            {
                                                Reward = state.Item1,
                                                ExploitReward = state.Item2,
                                                Duration = state.Item4,
                                                Next =
                                                    i < 3
                                                        ?
                                                        [
                                                            new($"s{(2 * i) + 1}", state.Item3 / 10.0),
                                                            new($"s{(2 * i) + 2}", 1 - (state.Item3 / 10.0)),
                                                        ]
                                                        : [],
                                            }
                                    ),
                                ]
                            )
                            {
                                Count = count,
                            }
                    )
                ),
            1
        );

    private static Gen<Func<string, int, Arm>> Chain =>
        Gen.Select(Reward, Reward, Gen.OneOf<int>(1, 1, 2, 3), Gen.Int[0, 2].Array[3])
            .Array[3]
            .Select(states =>
                (Func<string, int, Arm>)(
                    (name, count) =>
                        new MarkovArm(
                            name,
                            "s0",
                            [
                                .. states.Select(
                                    (state, i) =>
                                        new ArmState($"s{i}")
                                        {
                                            Reward = state.Item1,
                                            ExploitReward = state.Item2,
                                            Duration = state.Item3,
                                            Next =
                                            [
                                                .. state
                                                    .Item4.Select(
                                                        (weight, next) =>
                                                            new Transition(
                                                                $"s{next}",
                                                                weight / (double)state.Item4.Sum()
                                                            )
                                                    )
                                                    .Where(move => move.Probability > 0),
                                            ],
                                        }
                                ),
                            ]
                        )
                        {
                            Count = count,
                        }
                )
            );

    private static Gen<Func<string, int, Arm>> Bernoulli =>
        Gen.Select(
            Gen.OneOf<double>(0.5, 1, 3),
            Gen.OneOf<double>(0.5, 1, 4),
            Gen.OneOf<int>(1, 1, 2),
            (alpha, beta, batch) =>
                (Func<string, int, Arm>)(
                    (name, count) => new BernoulliArm(name, alpha, beta) { Count = count, Batch = batch }
                )
        );

    public static Model Scaled(this Model model, double factor) =>
        model.WithDurations(duration => duration * factor) with
        {
            Budget = model.Budget * factor,
        };

    private static Model WithTries(Model model, int kind) =>
        model.Interrupt is Interrupt.Pause or Interrupt.Restart ? model
        : kind == 0
            ? model with
            {
                Cases = [],
                Jobs = [new("plain", model.Cases[0].Methods[0].Outcomes) { Count = 2 }],
                Tries = 3,
            }
        : model with
        {
            Jobs = model.Jobs[..(kind == 3 ? 1 : 2)],
            TriesByMethod = ImmutableDictionary<string, int>
                .Empty.Add("a", 1 + Math.Max(1, kind - 1))
                .Add("b", kind == 1 ? 1 : 2),
        };

    /// <summary>What is seen is something that the first case can do.</summary>
    private static Model WithTried(Model model, int seen)
    {
        Job job = model.Jobs[0];
        Outcome outcome = job.Cases.IsEmpty ? job.Outcomes[^1] : model.Cases[0].Methods[0].Outcomes[^1];
        string method = job.Cases.IsEmpty ? "" : "a";
        ImmutableArray<EarlierAttempt> tried =
            seen < outcome.Duration ? [new(method, seen, Failed: false)]
            : outcome.Reward == 0 ? [new(method, outcome.Duration, Failed: true)]
            : [];
        return model with { Jobs = model.Jobs.SetItem(0, job with { Tried = tried }) };
    }

    private static Model WithDurations(this Model model, Func<double, double> change) =>
        model with
        {
            Jobs =
            [
                .. model.Jobs.Select(job =>
                    job with
                    {
                        Outcomes =
                        [
                            .. job.Outcomes.Select(outcome => outcome with { Duration = change(outcome.Duration) }),
                        ],
                    }
                ),
            ],
            Arms =
            [
                .. model
                    .Arms.Cast<MarkovArm>()
                    .Select(arm => new MarkovArm(
                        arm.Name,
                        arm.Start,
                        [.. arm.States.Select(state => state with { Duration = change(state.Duration) })]
                    )
                    {
                        Count = arm.Count,
                    }),
            ],
        };

    private static Gen<Model> ArmsOf(Gen<Func<string, int, Arm>> arm, int workers) =>
        Gen.Select(
            arm.Array[1, 2],
            Gen.Int[1, 2],
            Gen.Int[1, workers == 1 ? 6 : 4],
            Gen.OneOf<int>(0, 0, 1, 2),
            (arms, count, budget, exploits) =>
                new Model
                {
                    Budget = budget,
                    Workers = workers,
                    Exploits = exploits,
                    Arms = [.. arms.Select((make, i) => make($"a{i}", i == 0 ? count : 1))],
                }
        );
}
