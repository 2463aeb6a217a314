# Compiles ahead what a request needs, so that a cold start answers at once.

"Send a request through the wire and back."
function _round_trip(action::String, subject)
    return mktemp() do _, input
        mktemp() do _, output
            write_message(input, _Record("number" => 1, "action" => action, "subject" => subject))
            _answer_on_every_thread(_Server(; input = seekstart(input), output), false)
            return read_message(seekstart(output))
        end
    end
end

@setup_workload begin
    problem = _example_problem()
    networked = _example_problem(_example_network(["load", "offer", "unit", "storage0", "pump"]))
    options = _Record("mip_rel_gap" => 1e-4, "mip_max_nodes" => 1, "presolve" => "on", "unknown" => false)
    @compile_workload begin
        _round_trip("describe", nothing)
        _round_trip("build", networked)
        program = restore(Program, _round_trip("build", problem)["result"]["program"])
        _round_trip("solve", SolverTask(; program, options, start = program.lower))
        _round_trip("solve", SolverTask(; program, dive = Dive(; probes = 5)))
        program.integer .= false
        solved = _round_trip("solve", SolverTask(; program, wants_basis = true))["result"]["solution"]
        _round_trip("solve", SolverTask(; program, basis = solved["basis"]))
        # Python sends a number for some series, and a tuple of numbers as a list.
        restore(Floats, 1.0)
        restore(Vector{Float64}, Any[1.0])
        precompile(HiGHS.Highs_create, ())
        precompile(serve, (Int, Int))
    end
end
