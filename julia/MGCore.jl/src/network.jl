"The buses and lines."
struct Network end

"The balance at each bus, in place of the single one."
add_network!(::Builder, ::Network) = error("The network is not written yet.")

"A network for the precompile workload, whose components have these names."
_example_network(names::Vector{String}) = nothing
