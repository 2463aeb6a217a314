"""Solving on a Dask cluster. Dask is imported only once there is a client."""

from pymgs.solving.cluster.connection import Cluster, ClusterError
from pymgs.solving.cluster.engine import ClusterEngine

__all__ = ["Cluster", "ClusterEngine", "ClusterError"]
