"""Run one swarm on each worker of a Dask cluster. For real use, pass your own cluster's Client."""

import dimod
from distributed import Client, LocalCluster

from dwave_cno.distributed import DistributedCNOSampler

if __name__ == "__main__":
    bqm = dimod.generators.ran_r(1, 100, seed=1)
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, **loopback) as cluster, Client(cluster) as client:
        sampleset = DistributedCNOSampler(client).sample(bqm, time_limit=2)
    print("best", sampleset.first.energy, "from", sampleset.info["num_workers"], "workers")
