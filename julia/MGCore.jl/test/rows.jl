# The short cut in `@constraint` writes the rows that JuMP's own macro does.

import JuMP
using MGCore: MGCore, Builder, Program, SumOver, add_variable!, before
using Test

function matrix_of(add_row)
    model = Builder((; steps = 3, probability = convert(MGCore.Floats, 1.0), mean_share = 1.0))
    x, y = add_variable!(model, "x", 0.0, 1.0), add_variable!(model, "y", 0.0, 1.0; shared = true)
    add_row(model.jump, x, y, 2 * x - [1 2 3] * before(y) + 5)
    return [getfield(model.program, name) for name in fieldnames(Program)]
end

@testset "rows" begin
    for relation in (
        :(x[1, 2] <= 3 * y[2]),
        :(-x[1, 2] + y[1] * 2 * 3 >= 1 - (x[1, 2] - 4)),
        :(mixed[1, 1] == 2 * mixed[1, 2] - y[1]),
        :(2 * x[1, 3] - mixed[1, 3] + 3 * (1 - y[2]) <= 0),
        :(-1 <= mixed[1, 3] <= 7),
        :(x[1, 1] / 2 <= [4, 5][end]),
        :(JuMP.AffExpr(2.0, y[1] => 4.0) - y[1] >= 0),
        :(sum(y[t] for t in 1:0) + x[1, 1] <= 1),
    )
        ours = @eval matrix_of((jump, x, y, mixed) -> MGCore.@constraint(jump, $relation))
        @test ours == @eval matrix_of((jump, x, y, mixed) -> JuMP.@constraint(jump, $relation))
    end
    @test matrix_of((jump, x, y, _) -> MGCore.@constraint(jump, SumOver(y, 2:3) <= 1)) ==
          matrix_of((jump, x, y, _) -> JuMP.@constraint(jump, y[2] + y[3] <= 1))
    @test_throws ArgumentError matrix_of((jump, x, y, _) -> MGCore.@constraint(jump, NaN * y[1] <= 1))
end
