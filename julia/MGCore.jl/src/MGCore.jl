"""
The Julia engine of pymgs. `build_model` writes a microgrid's MILP in JuMP, `run_highs` solves any
part of one, and `serve` does both for Python.

Each component's file holds its inputs and its constraints. The inputs have the names and meanings
of the dataclasses in `pymgs.problem`, and the constraints mirror `pymgs.engines.portable`, row by row.
"""
module MGCore

import HiGHS
import JuMP
using JuMP: @constraint, @objective, @variable, AffExpr, MOI, VariableRef, add_to_expression!
using OrderedCollections: OrderedDict
using PrecompileTools: @compile_workload, @setup_workload

include("isolated.jl")
include("series.jl")
include("contract.jl")
include("matrix.jl")
include("linear.jl")
include("builder.jl")

include("runs.jl")
include("grid.jl")
include("supplies.jl")
include("generators.jl")
include("storage.jl")
include("flexible_loads.jl")
include("balance.jl")
include("network.jl")
include("offers.jl")
include("reserves.jl")
include("risk.jl")
include("ramping.jl")
include("model.jl")

include("gc_safe.jl")
include("highs.jl")
include("dive.jl")
include("wire.jl")
include("server.jl")
include("precompile.jl")

end
