# Compiles ahead what a request needs, so that a cold start answers at once.

"A small problem with every section: two scenarios of three steps."
function _example_problem()
    blocks = [Block(1.0, 20.0), Block(1.0, 30.0)]
    mode = Mode(; min_power = 0.1, max_power = 1.0, energy_per_power = 1.0, run_steps = 2)
    side(direction) = ReserveSide(direction, 0.1, 0.1, true, [2.0], [1.0], [1.0, 1.0], convert(Floats, 1.0))
    return Problem(;
        steps = 3,
        probability = [0.5; 0.5;;],
        grid = Grid(-5.0, 5.0, 5.0, 5.0, 0.0, 10.0, [5.0 -5.0 5.0], 5.0, 5.0, true),
        fixed = [Fixed("load", [-1.0 -2.0 -1.0; -2.0 -3.0 -2.0])],
        supplies = [Supply("offer0", "offer", blocks, "load", 0.1, true, true)],
        generators = [
            Generator(;
                key = "generator0",
                name = "unit",
                min_power = 1.0,
                span = 2.0,
                blocks,
                running_cost = 20.0,
                ramp_up = 1.0,
                ramp_down = 1.0,
                tapers = [Taper([1.0], [1.0])],
                up_steps = 2,
            ),
        ],
        storage = [
            Storage("storage0", "idling", mode, mode, true, 0.0, 2.0, 0.0, 2.0, 1.0, 1.0, 1.0),
            Storage("storage1", "plain", Mode(0, 1, 1, 1), Mode(0, 1, 1, 1), false, 0.0, 2.0, 0.0, 2.0, 1.0, 1.0, 1.0),
        ],
        flexible_loads = [
            FlexibleLoad("flexible0", "pump", 0.5, 1.0, [0 0 0], 2.0, true, false, [0 0 0], 2.0, 3.0, true, true, true, [1 2 2]),
        ],
        own_supply = OwnSupply(0.1, [Counting([true], true)]),
        feeder = Feeder(-3.0, 3.0, [false true true]),
        reserves = Reserves(;
            up = side("up"),
            down = side("down"),
            robust = true,
            sufficiency = Sufficiency(0.1, ["forecast", "generator_outage", "islanding"], convert(Floats, 100.0), 10.0),
        ),
        risk = Risk(0.5, 0.5, 2.0),
        ramping = Ramping([RampingSide(direction, 0.5, [0.5], [1.0], [Cover([1.0], 1.0)]) for direction in ("up", "down")], true, 1.0),
        rewards_waste = true,
    )
end

"Send a request through the wire and back."
function _round_trip(action::String, subject)
    return mktemp() do _, input
        mktemp() do _, output
            write_value(input, _Record("number" => 1, "action" => action, "subject" => subject))
            _answer_requests(_Server(; input = seekstart(input), output))
            return read_value(seekstart(output))
        end
    end
end

function _with(problem::Problem; changes...)
    return Problem(; (name => getfield(problem, name) for name in fieldnames(Problem))..., changes...)
end

@setup_workload begin
    problem = _example_problem()
    networked = _with(problem; network = _example_network(["load", "offer", "unit", "idling", "plain", "pump"]))
    options = _Record("mip_rel_gap" => 1e-4, "mip_max_nodes" => 1, "presolve" => "off", "mip_allow_restart" => false)
    @compile_workload begin
        _round_trip("describe", nothing)
        _round_trip("build", networked)
        program = restore(Program, _round_trip("build", problem)["result"]["program"])
        _round_trip("solve", SolverTask(program, options, program.lower))
        program.integer .= false
        _round_trip("solve", SolverTask(; program))
        # Python sends a number for some series, and a tuple of numbers as a list.
        Base.invokelatest(convert, Floats, 1.0)
        restore(Vector{Float64}, Any[1.0])
        precompile(serve, (Int, Int))
    end
end
