% A call of two_hops/3 with either end bound reads a handful of facts, however many are stored.
two_hops(X, Y, Z) :- edge(X, Y), edge(Y, Z).
