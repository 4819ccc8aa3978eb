"""The general solver: the extreme of a ratio of expectations over a prior class. See docs/methods/reference-solver.md.

Read it in this order: ``cells`` (the class as a linear program), ``basis`` and ``simplex``, ``pricing`` (the search
of the continuum), ``feasibility``, ``quantity`` and ``objectives``, ``polish``, ``trial``, and ``optimum``, which
drives them. ``uniforms`` and ``integrals`` are what a class with a mode adds.
"""
