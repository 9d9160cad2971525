using Allot.Bounds.Checker;
using Allot.Bounds.Prices;
using Allot.Bounds.Relaxations;
using Allot.Numerics;
using Allot.Planning;
using Allot.Policies.Exact;
using Allot.Rounding;
using Allot.Rounding.Programs;

namespace Allot.Tests.Core;

/// <summary>Jobs with methods and states with actions, held against brute force.</summary>
[Trait(Instrumentation.Trait, Instrumentation.Off)]
public class ChoiceTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void TheBoundIsAboveTheOptimumAndWithinATenthOfAPercentOfTheLP(int workers) =>
        TinyModels
            .Choices(workers)
            .ForAll(110, model =>
            {
                Bound bound = Planner.Bound(model);
                BoundTests.AssertSound(model, bound, BruteForce.Optimum(model));
                double value = NativeSolver.Solve(TimeIndexedProgram.For(new Instance(model))).Objective;
                Assert.InRange(value, bound.Lower - 1e-7, bound.Value + 1e-7);
                Assert.True(bound.Value <= (1.001 * value) + 1e-9, $"{bound.Value} against {value}");
            });

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void ACoarseGridOrAFlatPriceStaysAboveTheOptimum(int workers) =>
        TinyModels
            .Choices(workers)
            .ForAll(60, model =>
            {
                var instance = new Instance(model);
                double optimum = BruteForce.Optimum(model);
                BoundTests.AssertSound(model, PriceSolver.Solve(instance, null, SolveContext.Default), optimum);
                foreach (double tick in instance.PausesAnywhere ? [] : (double[])[0.37, instance.HasJobs ? 1.3 : 0.8])
                {
                    BoundTests.AssertSound(
                        model,
                        PriceSolver.Solve(instance, new(instance, instance.GridOf(tick), []), SolveContext.Default),
                        optimum
                    );
                }
            });

    /// <summary>
    /// One job's value at a price is the limit of what the relaxations must cover, with no slack from sharing the
    /// budget.
    /// </summary>
    [Fact]
    public void BothRelaxationsForManyStatesCoverEachJobAtEveryPrice() =>
        TinyModels
            .Resumed(1)
            .ForAll(500, model =>
            {
                foreach (Job alone in (Job[])[model.Jobs[0], model.Jobs[0] with { Tried = [] }])
                {
                    var instance = new Instance(model with { Jobs = [alone] });
                    var relaxed = new PortfolioBound(instance, SolveContext.Default);
                    foreach (double price in (double[])[0, 0.1, 0.4, 1.5])
                    {
                        double exact =
                            CertificateChecker.Recompute(instance, new(null, [], price, 0, []))
                            - (price * instance.Deadline);
                        Assert.All([true, false], covered =>
                            Assert.InRange(relaxed.At(price, [covered]).Value, exact - 1e-9, 100)
                        );
                    }
                }
            });

    [Fact]
    public void ManyStatesAreBoundedVerifiedAndPlannedTheSameOnAnyThreads()
    {
        Model model = Fitter.FitMethods(Histories.Portfolio(40, 6, seed: 1), budget: 15) with
        {
            Interrupt = Interrupt.Restart,
        };
        Assert.False(new Instance(model).HasFewStates);
        Plan plan = Planner.Plan(
            model with
            {
                Jobs = model.Jobs[..12],
            },
            new() { Threads = 1, Policy = PolicyKind.Greedy }
        );
        Assert.True(plan.Verify());
        Assert.False(
            Verification.Of(plan.Model, plan.Bound.Certificate, 0.99 * plan.Bound.Value, SolveContext.Default).IsValid
        );
        Assert.InRange(plan.Value, 0, plan.Bound.Value - (3 * plan.StandardError));
        Assert.InRange(Planner.Plan(plan.Model).Value / plan.Bound.Value, 0.7, 1);
        Assert.Equal(plan.Bound.Value, Planner.Bound(plan.Model, new() { Threads = 3 }).Value);
    }

    /// <summary>
    /// Stopping a method to try another, and then going back, earns more than never going back. A flat price has to
    /// allow for it.
    /// </summary>
    [Theory]
    [InlineData(Interrupt.Pause)]
    [InlineData(Interrupt.Restart)]
    public void AFlatPriceAllowsForComingBackToAMethod(Interrupt interrupt)
    {
        ImmutableArray<Outcome> twoPeaks = [new(1, 1, 0.5), new(9, 1, 0.3), new(Outcome.Never, 0, 0.2)];
        var model = new Model
        {
            Budget = 400,
            Interrupt = interrupt,
            Cases = [new("only", [new("a", twoPeaks), new("b", twoPeaks)])],
            Jobs = [new("job", []) { Cases = [new("only", 1)], Count = 100 }],
        };
        double Flat(Model bounded) => PriceSolver.Solve(new Instance(bounded), null, SolveContext.Default).Value;
        Assert.True(Flat(model) > 1.005 * Flat(model with { Interrupt = Interrupt.Cancel }));
    }

    [Fact]
    public void TheExactPolicyEarnsTheBruteForceOptimum() =>
        TinyModels
            .Choices(1)
            .ForAll(120, model =>
            {
                Plan plan = Planner.Plan(model, new() { Policy = PolicyKind.Exact });
                double optimum = BruteForce.Optimum(model);
                Assert.Equal(optimum, plan.Value, 1e-9);
                Assert.Equal(optimum, Referee.Expected(plan), 1e-9);
                Assert.Equal(optimum, plan.Check().Bound!.Value, 1e-9);

                var instance = new Instance(model);
                var pruned = new ExactSearch(instance, PriceSolver.Solve(instance, SolveContext.Default).Certificate);
                Assert.Equal(optimum, pruned.Solve(), 1e-9);
                Assert.True(pruned.States <= StateEstimate.Of(instance) + 1e-6);
            });

    [Theory]
    [InlineData(1, PolicyKind.Heuristic)]
    [InlineData(2, PolicyKind.Heuristic)]
    [InlineData(2, PolicyKind.Greedy)]
    public void APolicyEarnsWhatItClaimsAndNoMoreThanTheOptimum(int workers, PolicyKind kind)
    {
        double earned = 0;
        double possible = 0;
        TinyModels
            .Choices(workers)
            .ForAll(20, model =>
            {
                Plan plan = Planner.Plan(model, new() { Policy = kind });
                double expected = Referee.Expected(plan);
                double optimum = BruteForce.Optimum(model);
                Assert.True(expected <= optimum + 1e-9, $"policy {expected}, optimum {optimum}");
                Assert.Equal(expected, plan.Value, (5 * plan.StandardError) + 1e-9);
                earned += expected;
                possible += optimum;
            });
        Assert.True(kind != PolicyKind.Heuristic || earned > 0.95 * possible, $"{earned} of {possible}");
    }

    [Fact]
    public void RandomisedBaselinesKeepTheRules() =>
        TinyModels
            .Choices(2)
            .ForAll(60, model =>
            {
                using var planning = new PlanningRun(new Instance(model), new(), default);
                foreach (
                    PolicyKind kind in new[] { PolicyKind.Random, PolicyKind.FixedTimeout }.Where(kind =>
                        planning.Objection(kind) is null
                    )
                )
                {
                    var plan = new Plan(
                        planning.Instance,
                        "any",
                        planning.PolicyOnly(kind),
                        default,
                        new(0, 0, default, null),
                        0
                    );
                    Assert.InRange(Referee.Expected(plan), 0, BruteForce.Optimum(model) + 1e-9);
                }
            });

    [Fact]
    public void NeitherThreadsNorVectorsChangeABit() =>
        TinyModels
            .Choices(1)
            .ForAll(10, model =>
            {
                var instance = new Instance(model);
                Assert.Equal(
                    PriceSolver.Solve(instance, new(0, new(1, true))).Value,
                    PriceSolver.Solve(instance, new(0, new(3, false))).Value
                );
            });

    [Theory]
    [InlineData(PolicyKind.Exact)]
    [InlineData(PolicyKind.Heuristic)]
    public void WhatTheModelRuledOutLeavesTheOtherMethodsInPlay(PolicyKind kind)
    {
        var model = new Model
        {
            Budget = 9,
            Cases = [new("only", [new("quick", [new(1, 1, 1)]), new("deep", [new(4, 1, 1)])])],
            Jobs = [new("job", []) { Cases = [new("only", 1)], Count = 2 }],
        };
        Episode episode = Planner.Plan(model with { Budget = 6.5 }, new() { Policy = kind }).Start();
        episode.Tell(episode.Next().Id, new(RunStatus.Failed) { Duration = 0.3 });
        while (episode.Next() is { Id: > 0 } next)
            episode.Tell(next.Id, new(RunStatus.Ok) { Duration = 1 });
        Assert.Equal(2, episode.Reward);
    }
}
