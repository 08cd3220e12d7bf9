% A bound call of this reads a handful of facts, however many are stored.
two_hops(X, Y, Z) :- edge(X, Y), edge(Y, Z).
