"""
Call `action` so that its callers stay compiled when it does not.

juliacall loads PythonCall first, and Julia 1.12 then discards some precompiled code of JuMP and
HiGHS.jl along with all that calls it. Without this, each start would compile the whole core again.
"""
isolated(action) = Base.invokelatest(action)
