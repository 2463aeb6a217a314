from pymgs.solving.whole import WholeSearch


def choose_search(problem, model, workers):
    return WholeSearch(model, workers)
