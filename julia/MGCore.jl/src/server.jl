# Answers Python's requests. Each has a `number`, which its answer repeats, and an `action`.

# A heap that has grown by this much is collected at once, so that an idle worker gives the memory back.
const _LARGE_BYTES = 500_000_000

"Serve on standard input and output until the input ends."
function serve()
    output = stdout
    # HiGHS prints a few messages whatever its options say, and they must not land among the answers.
    redirect_stdout(stderr)
    # Otherwise each number would be a system call of its own.
    Base.buffer_writes(output, 1 << 16)
    serve(stdin, output)
    return
end

"Read requests on this thread, and answer each from a thread of the default pool."
function serve(input::IO, output::IO)
    stops, guard = Dict{Int,Stop}(), ReentrantLock()
    while !eof(input)
        request = read_value(input)::_Record
        number = request["number"]::Int
        if request["action"] == "stop"
            stop = @lock guard get(stops, number, nothing)
            isnothing(stop) || (stop[] = true)
            continue
        end
        @lock guard stops[number] = Stop(false)
        Threads.@spawn :default begin
            allocated = Base.gc_bytes()
            _answer(output, request, @lock guard stops[number])
            @lock guard delete!(stops, number)
            request["action"] == "build" && Base.gc_bytes() - allocated > _LARGE_BYTES && GC.gc()
        end
    end
    return
end

function _answer(output::IO, request::_Record, stop::Stop)
    answer = _Record("number" => request["number"])
    try
        answer["seconds"] = @elapsed answer["result"] = _perform(request["action"]::String, pop!(request, "subject"), stop)
    catch exception
        answer["error"] = stop[] ? "Stopped." : sprint(showerror, exception, catch_backtrace())
    end
    @lock output begin
        write_value(output, answer)
        flush(output)
    end
    return
end

function _perform(action::String, @nospecialize(subject), stop::Stop)
    action == "solve" && return run_highs(restore(SolverTask, subject)::SolverTask, stop)
    action == "build" && return build_model(restore(Problem, subject)::Problem, stop)
    action == "describe" && return _describe()
    return error("There is no action called $action.")
end

function _describe()
    return _Record(
        "core" => pkgdir(MGCore),
        "threads" => Threads.nthreads(:default),
        "Julia" => string(VERSION),
        "JuMP" => string(pkgversion(JuMP)),
        "HiGHS" => unsafe_string(HiGHS.Highs_version()),
    )
end
