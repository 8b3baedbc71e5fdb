"""The noisy Hopfield networks' tuned numbers."""

from dataclasses import dataclass


@dataclass(frozen=True)
class HopfieldParameters:
    # Kernels, by the model's mean degree
    recompute_degree: int = 32  # up to this, recomputing a field is faster than updating it
    cluster_degree: int = 14  # beyond this, the places where two states differ form one cluster
    fruitless_donors: int = 5  # in a row, after which the others are not tried

    # Lengths of anneals, in sweeps
    least_default: int = 200
    default_per_neuron: int = 15
    most_default: int = 2000
    most_for_many_reads: int = 8000  # which ask for a thorough search
    neurons_per_natural_sweep: int = 30
    shortest_per_neuron: float = 0.6
    hub_neurons: int = 500  # hubs freeze slowly, so the shortest grows by one for so many neurons

    # Selection between the lanes during an anneal, as in population annealing
    selection_sweeps: int = 40  # at least, between two
    selection_end: float = 0.85  # of the schedule, so that the lanes can part again
    selections_per_anneal: int = 400  # of single lanes, at most
    most_replaced: int = 4  # lanes at a time
    score_memory: float = 0.6  # heat blurs one energy, so earlier ones count too

    # Temperatures
    hot_acceptance: float = 0.11  # of the switches out of an equilibrium, at the start
    few_active: float = 0.2  # below this share of active neurons, far fewer switches melt a state
    # Short rows order only in the cold, so a hurried anneal has no time to spend in the heat.
    cold_degree: float = 4.5
    hurried_sweeps: float = 0.08  # for each neuron
    hurried_acceptance: float = 0.35  # of the usual
    hub_degree: float = 4.0  # times the median. Without such a neuron, all share one temperature.
    hub_exponent: float = 0.7  # temperature grows with this power of the degree
    class_step: float = 1.3  # between the temperatures of two classes
    most_classes: int = 6

    # Networks that run alone
    dense_share: float = 0.05  # of all pairs are coupled in a model that gets full rows
    always_alone_share: float = 0.25
    fewest_alone_neurons: int = 300
    most_alone_networks: int = 8
    least_alone_degree: int = 8  # below it, lanes make up for short anneals by exchanging clusters
    switching_share: float = 0.25  # of the neurons, in a sweep
    alone_sweeps: int = 1500


PARAMETERS = HopfieldParameters()
