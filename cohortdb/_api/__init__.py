"""The Python API. Each module holds the methods behind one group of commands."""

from cohortdb._api.demonstrating import Demonstrating
from cohortdb._api.fitting import Fitting
from cohortdb._api.flows import Flows
from cohortdb._api.history import History
from cohortdb._api.jobs import Jobs
from cohortdb._api.loading import Loading
from cohortdb._api.querying import Querying
from cohortdb._api.reporting import Reporting
from cohortdb._api.scenarios import Scenarios


class Database(Demonstrating, Loading, History, Scenarios, Querying, Fitting, Flows, Jobs, Reporting):
    """A cohortdb file. Every command of the command line is a method of the same name."""
