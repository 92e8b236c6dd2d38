from .errors import BackendUnavailableError as BackendUnavailableError
from .errors import GbpError as GbpError
from .errors import InfeasibleError as InfeasibleError
from .errors import InputError as InputError
from .errors import NotApplicableError as NotApplicableError
from .errors import SolverError as SolverError
from .formats.loading import example as example
from .formats.loading import load as load
from .formats.saving import save as save
from .formulations.base import Algorithm as Algorithm
from .formulations.base import Formulation as Formulation
from .formulations.base import Statement as Statement
from .instance import Crossing as Crossing
from .instance import Habitat as Habitat
from .instance import Instance as Instance
from .instance import Patch as Patch
from .problem import Problem as Problem
from .result import Result as Result
from .rows import Row as Row
from .solving.extended import build_model as build_model
from .solving.extended import solve_model as solve_model
from .solving.pipeline import solve as solve
from .verification import verify as verify

__version__: str
from .experiments.generation import generate as generate
from .geo.build import build as build
from .report.plan_files import save_plan as save_plan
