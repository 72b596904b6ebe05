"""Block-angular matrices: find the form, factor it without Q, and update the factor block by block."""

from basis.angular.factorization import AngularFactors, factor
from basis.angular.partitioning import Partition, partition

__all__ = ["AngularFactors", "Partition", "factor", "partition"]
