# False, as it should be. Its shortest counterexample is the fastest way to drain.
never_drains: AG !drain
