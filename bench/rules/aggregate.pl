% A count for each node over a table.
:- table path/2.
path(X, Y) :- edge(X, Y).
path(X, Y) :- path(X, Z), edge(Z, Y).
audience(X, N) :- node(X), aggregate_all(count, path(X, _), N).
