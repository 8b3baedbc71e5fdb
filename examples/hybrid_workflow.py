"""Run two dwave-hybrid branches side by side: the whole problem, and its most strained part."""

import dimod
import hybrid

from dwave_cno import CNOSampler

bqm = dimod.generators.ran_r(1, 100, seed=1)

whole = hybrid.HybridProblemRunnable(CNOSampler(), num_threads=1)
part = (
    hybrid.EnergyImpactDecomposer(size=30)
    | hybrid.HybridSubproblemRunnable(CNOSampler(), num_threads=1)
    | hybrid.SplatComposer()
)
workflow = hybrid.Loop(hybrid.Parallel(whole, part) | hybrid.ArgMin(), max_iter=3)

result = workflow.run(hybrid.State.from_problem(bqm)).result()
print("best", result.samples.first.energy)
