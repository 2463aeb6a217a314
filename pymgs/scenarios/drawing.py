def with_scenarios(case):
    return case, ()
