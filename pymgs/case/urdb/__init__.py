"""Records of the US Utility Rate Database (URDB), turned into the keys of `tariff` and `grid`.

`record` opens one, `fields` names what it may hold, `structures` reads its rates and schedules, `charges`
says them in a case's keys, and `merging` puts those into the case. May import `case.sections` and below.
"""
