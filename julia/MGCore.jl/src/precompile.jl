# Compiles ahead what a request needs, so that a cold start answers at once.

"A small problem with every section: two scenarios of three steps."
function _example_problem()
    blocks = [Block(1.0, 20.0), Block(1.0, 30.0)]
    unit = (; min_power = 1, span = 2, blocks, running_cost = 20, tapers = [Taper([1.0], [1.0])])
    slow = Mode(; min_power = 0.1, max_power = 1, energy_per_power = 1, run_steps = 2)
    quick = Mode(; max_power = 1, energy_per_power = 1)
    energy = (; max_energy = 2, initial_energy = 1)
    store(key, mode, can_idle) =
        Storage(; key, name = key, charge = mode, discharge = mode, can_idle, energy...)
    prices = (; generator_prices = [1], storage_prices = [1, 1], grid_price = convert(Floats, 1))
    reserve(direction) = ReserveSide(; direction, need = 0.1, generator_caps = [1], prices...)
    ramping(direction) = RampingSide(; direction, need = 0.5, generator_caps = [1], covers = [Cover([1], 1)])
    sufficiency = Sufficiency(0.1, ["forecast", "generator_outage", "islanding"], convert(Floats, 100), 10)
    window = (; window = [0 0 0], free_window = [0 0 0], total = 2, fewest_on = 2, most_on = 3)
    runs = (; switched = true, must_run = false, has_least_run = true, may_switch_on = true, may_start = true)
    pump = (; key = "flexible0", name = "pump", min_power = 0.5, max_power = 1, window..., runs...)
    pauses = (; run_steps = 2, restart_steps = 1, unbroken_window = [0 0 0], spare = 1)
    return Problem(;
        steps = 3,
        probability = [0.5; 0.5;;],
        grid = Grid(-5, 5, 5, 5, 0, 10, [5 -5 5], 5, 5, true),
        fixed = [Fixed("load", [-1 -2 -1; -2 -3 -2])],
        supplies = [Supply("offer0", "offer", blocks, "load", 0.1, true, true)],
        generators = [Generator(; key = "generator0", name = "unit", ramp_up = 1, ramp_down = 1, unit...)],
        storage = [store("storage0", slow, true), store("storage1", quick, false)],
        flexible_loads = [FlexibleLoad(; pump..., pauses...)],
        own_supply = OwnSupply(0.1, [Counting([true], true)]),
        feeder = Feeder(-3, 3, [false true true]),
        reserves = Reserves(; up = reserve("up"), down = reserve("down"), robust = true, sufficiency),
        risk = Risk(0.5, 0.5, 2.0),
        ramping = Ramping(; sides = [ramping("up"), ramping("down")], deliverable = true),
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
    networked = _with(problem; network = _example_network(["load", "offer", "unit", "storage0", "pump"]))
    options = _Record("mip_rel_gap" => 1e-4, "mip_max_nodes" => 1, "presolve" => "on", "output_flag" => false)
    @compile_workload begin
        _round_trip("describe", nothing)
        _round_trip("build", networked)
        program = restore(Program, _round_trip("build", problem)["result"]["program"])
        _round_trip("solve", SolverTask(; program, options, start = program.lower))
        _round_trip("solve", SolverTask(; program, dive = Dive(; probes = 5)))
        program.integer .= false
        _round_trip("solve", SolverTask(; program))
        # Python sends a number for some series, and a tuple of numbers as a list.
        Base.invokelatest(convert, Floats, 1.0)
        restore(Vector{Float64}, Any[1.0])
        precompile(serve, (Int, Int))
    end
end
