def explain(case, problem, workers):
    return "No schedule exists."
