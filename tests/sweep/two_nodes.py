"""A Ray cluster of two nodes on loopback, with a core each. It prints its address.

Each line on standard input kills the second node and starts another. At the end of the input, the
cluster stops.
"""

import sys

from pt_slap.sweep.cluster import private_settings

QUICK_TO_NOTICE = {"health_check_period_ms": 1000, "health_check_initial_delay_ms": 0}


def serve():
    from ray.cluster_utils import Cluster

    cluster = Cluster()
    try:
        cluster.add_node(num_cpus=1, include_dashboard=False, _system_config=QUICK_TO_NOTICE)
        second = cluster.add_node(num_cpus=1)
        print("ready", cluster.address, flush=True)
        for _ in sys.stdin:
            cluster.remove_node(second, allow_graceful=False)
            second = cluster.add_node(num_cpus=1)
            print("ready", cluster.address, flush=True)
    finally:
        cluster.shutdown()


if __name__ == "__main__":
    with private_settings():
        serve()
