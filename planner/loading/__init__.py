"""From files to a `Study`, and from saved plans back to deployments."""

from planner.loading.plans import load_baseline, load_deployment
from planner.loading.study import load_study

__all__ = ["load_baseline", "load_deployment", "load_study"]
