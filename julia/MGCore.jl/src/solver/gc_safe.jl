"""
Make a C call that may take long. Otherwise a collection, and with it every other thread, would wait for it.

`call` must not allocate.
"""
@inline function gc_safe(call)
    state = @ccall jl_gc_safe_enter()::Int8
    result = call()
    @ccall jl_gc_safe_leave(state::Int8)::Cvoid
    return result
end
