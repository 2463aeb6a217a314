"""Cases made from the models of other tools, with a subpackage for each tool and what they share beside them.

Every input that differs from the tool's own default is carried over, noted or refused, unless it is listed as
having no effect in that tool either. A reader only reads: what it does not read is noted for it.

It may import `case`, `errors` and `extras`. The tools themselves load through `extras.require`, when called.
"""
